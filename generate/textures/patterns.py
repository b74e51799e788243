"""Tiling layouts: blocks laid in courses, and small things strewn about."""

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Array
from .canvas import Canvas


@dataclass(frozen=True)
class Blocks:
    """For each texel: the block it lies in, and its distance (m) from that block's four sides."""

    canvas: Canvas
    index: Array
    left: Array
    right: Array
    top: Array
    bottom: Array

    @property
    def depth(self) -> Array:
        """Distance from the nearest joint."""
        return np.minimum(np.minimum(self.left, self.right), np.minimum(self.top, self.bottom))

    def vary(self) -> Array:
        """A fresh number in -1..1 for each block."""
        return self.canvas.spread(int(self.index.max()) + 1)[self.index]

    def shuffle(self, field: Array) -> Array:
        """Give each block its own piece of a tiling field, so that markings stop at joints."""
        rows = np.arange(len(field))[:, None] + (self.vary() * len(field)).astype(int)
        return field[rows % len(field), np.arange(field.shape[1])]


def courses(canvas: Canvas, joints: list[Array]) -> Blocks:
    """Courses of equal height, top first, each cut at its own x positions (m)."""
    x, most = canvas.x[0], max(map(len, joints))
    index, left, right = [], [], []
    for course, positions in enumerate(joints):
        cuts = np.sort(positions % canvas.width).astype(np.float32)
        ends = np.concatenate([cuts[-1:] - canvas.width, cuts, cuts[:1] + canvas.width])
        block = np.searchsorted(cuts, x)
        index.append(course * most + block % len(cuts))
        left.append(x - ends[block])
        right.append(ends[block + 1] - x)
    rise = canvas.height / len(joints)
    row, top = (canvas.y[:, 0] / rise).astype(int), canvas.y % rise
    return Blocks(
        canvas, np.array(index)[row], np.array(left)[row], np.array(right)[row], top, rise - top
    )


def bond(canvas: Canvas, columns: int, rows: int, shift: float = 0.5, jitter: float = 0) -> Blocks:
    """Equal blocks, odd courses moved by `shift` and each joint by up to `jitter` of a block."""
    cuts = np.arange(columns) + shift * (np.arange(rows)[:, None] % 2)
    return courses(
        canvas, list((cuts + jitter * canvas.spread(rows, columns)) * canvas.width / columns)
    )


@dataclass(frozen=True)
class Strewn:
    """For each texel: the topmost ellipse on it (-1 for none) and how it lies there."""

    canvas: Canvas
    index: Array
    dome: Array  # 1 in the middle of the ellipse, 0 at its rim and where there is none
    along: Array  # -1..1 from one tip to the other
    layer: Array  # 0 for the lowest ellipse to 1 for the highest

    def vary(self) -> Array:
        """A fresh number in -1..1 for each ellipse."""
        return self.canvas.spread(int(self.index.max()) + 2)[self.index]


def strew(canvas: Canvas, count: int, length: float, width: float) -> Strewn:
    """Overlapping ellipses, 60% to 100% of the given size (m), on a canvas of square texels."""
    rows, columns = canvas.shape
    reach = int(length / canvas.texel / 2 + 0.5)
    dy, dx = np.mgrid[-reach : reach + 1, -reach : reach + 1].reshape(2, -1).astype(np.float32)
    angle = canvas.spread(count, 1) * np.float32(np.pi)
    radius = (0.8 + 0.2 * canvas.spread(count, 1)) / (2 * canvas.texel)
    x, y = dx + canvas.spread(count, 1) / 2, dy + canvas.spread(count, 1) / 2
    cos, sin = np.cos(angle) / radius, np.sin(angle) / radius
    along = (x * cos + y * sin) / length
    dome = 1 - along**2 - ((y * cos - x * sin) / width) ** 2
    owner, offset = np.nonzero(dome > 0)
    row = canvas.random.integers(rows, size=count)[owner] + dy.astype(int)[offset]
    column = canvas.random.integers(columns, size=count)[owner] + dx.astype(int)[offset]
    top = np.full(rows * columns, -1)
    np.maximum.at(top, row % rows * columns + column % columns, np.arange(len(owner)))
    top = top.reshape(canvas.shape)
    covered = top >= 0
    index = np.where(covered, owner[top], -1)
    return Strewn(
        canvas,
        index,
        dome[owner, offset][top] * covered,
        along[owner, offset][top] * covered,
        (index + 1).astype(np.float32) / count,
    )
