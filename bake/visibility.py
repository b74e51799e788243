"""Which chunks, and which cells of instances, can be seen from each viewpoint.

Rays from eyes all over a viewpoint give its horizon: for each bearing and distance, the lowest and
highest pitch that gets so far. A patch of the world is visible if it reaches between the two.
"""

from collections.abc import Iterator

import numpy as np

from ..core import rays
from ..core.arrays import Array, lengths
from ..core.mesh import Mesh, join, select
from ..core.progress import Progress
from ..core.topology import group_bounds
from ..core.walk import EYE_RANGE, Viewpoints, WalkArea
from ..core.world import World
from .patches import Patches, patches
from .viewpoints import floor_ranges

BEARINGS = 256
PITCHES = 32  # rays for each bearing
MARGIN = np.radians(0.75)  # for what falls between rays, and what coarser levels uncover
LEAN = 0.5  # m beyond its square that a viewpoint's eyes are taken from
NEAR = 4.0  # m; anything so near to an eye is visible
_RINGS, _RING_RATIO = 56, 1.11  # distances, from NEAR outward
_FOCUS = np.radians(4)  # rays are densest within this of the level
_EYES = 509  # a prime, so that each bearing and pitch meets many of them
_BACK_FACES = 6  # a ray that has passed this many is taken to go on for ever


class _Blockers:
    """The shells' opaque faces, as the runtime draws them."""

    def __init__(self, world: World) -> None:
        cutout = np.array([material.cutout for material in world.materials])
        two_sided = np.array([material.double_sided for material in world.materials])
        meshes = (shell.levels[0] for shell in world.shells)
        mesh = join([Mesh(m.positions, m.triangles, materials=m.materials) for m in meshes])
        mesh = select(mesh, ~cutout[mesh.attribute("materials")])
        self.scene = rays.RayScene(mesh, rays.HAS_EMBREE)
        # The last row is for rays that hit nothing.
        fronts = mesh.face_normals * ~two_sided[mesh.attribute("materials"), None]
        self.fronts = np.vstack([fronts, np.zeros(3)]).astype(np.float32)

    def depths(self, origins: Array, ways: Array, passes: int = _BACK_FACES) -> Array:
        triangles, depths = self.scene.cast(origins, ways)
        behind = np.flatnonzero(np.einsum("ni,ni->n", self.fronts.take(triangles, 0), ways) > 0)
        if not passes:
            depths[behind] = np.inf
        elif len(behind):
            depths[behind] += 0.002
            beyond = origins[behind] + ways[behind] * depths[behind, None]
            depths[behind] += self.depths(beyond, ways[behind], passes - 1)
        return depths


def _eyes(points: Viewpoints, area: WalkArea, random: np.random.Generator) -> Iterator[Array]:
    """For each viewpoint, eyes over its floor: most of them high, and many on its outline."""
    floors, ranges = area.floors, floor_ranges(area)
    index = np.full(area.heights.shape, -1, np.int32)
    index[np.isfinite(area.heights)] = np.arange(len(floors))
    rise = np.minimum(random.random((_EYES, 1)) * 4, 1) ** 2
    jitter = (random.uniform(-1, 1, (_EYES, 2)).clip(-0.48, 0.48)) * area.step
    draws = (random.permutation(_EYES) + 0.5) / _EYES
    for square, (lowest, highest) in zip(points.squares, points.spans, strict=True):
        corner = square * points.side - area.origin
        x0, y0 = np.floor((corner - LEAN) / area.step + 1e-6).clip(0).astype(int)
        x1, y1 = np.ceil((corner + points.side + LEAN) / area.step - 1e-6).astype(int)
        heights = area.heights[:, y0:y1, x0:x1]
        own = (heights + EYE_RANGE[1] >= lowest) & (heights + EYE_RANGE[0] <= highest)
        plan = np.zeros((own.shape[1] + 2, own.shape[2] + 2))
        plan[1:-1, 1:-1] = own.any(axis=0)
        edges = 4 - plan[:-2, 1:-1] - plan[2:, 1:-1] - plan[1:-1, :-2] - plan[1:-1, 2:]
        weights = np.cumsum(np.broadcast_to(1 + 4 * edges**2, own.shape)[own])
        picked = index[:, y0:y1, x0:x1][own][np.searchsorted(weights, draws * weights[-1])]
        low, high = np.hsplit(ranges[picked] + EYE_RANGE, 2)
        yield np.hstack([floors[picked, :2] + jitter, low + (high - low) * rise]).astype(np.float32)


def _ring(distances: Array) -> Array:
    rings = np.log(np.maximum(distances, NEAR) / NEAR) * np.float32(1 / np.log(_RING_RATIO))
    return np.minimum(rings, _RINGS - 1).astype(np.intp)


class _Survey:
    """One pattern of rays, and the patches that it is held against."""

    def __init__(self, parts: Patches, pitches: int, random: np.random.Generator) -> None:
        self.x, self.y = np.ascontiguousarray((parts.low + parts.high)[:, :2].T / 2)
        self.half_x, self.half_y = np.ascontiguousarray((parts.high - parts.low)[:, :2].T / 2)
        self.bottom, self.top = parts.low[:, 2].copy(), parts.high[:, 2].copy()
        self.margin = np.float32(MARGIN * PITCHES / pitches)
        self.bearings, row = np.divmod(np.arange(BEARINGS * pitches), pitches)
        # Within a bearing, and from one to the next, the golden ratio spreads the rays evenly.
        angles = (self.bearings + row * 0.618034 % 1) * 2 * np.pi / BEARINGS
        self.east, self.north = np.cos(angles, dtype=np.float32), np.sin(angles, dtype=np.float32)
        self.shares = ((row + self.bearings * 0.618034 % 1) / pitches).astype(np.float32)
        self.eye = random.permutation(len(row)) % _EYES

    def horizon(self, blockers: _Blockers, eyes: Array, lowest: float, highest: float) -> Array:
        """[k, ring, bearing]: the least pitch, and least negated pitch, over 2^k bearings."""
        low, high = np.arcsinh(np.array([lowest, highest]) / _FOCUS).tolist()
        pitch = np.sinh(low + (high - low) * self.shares) * np.float32(_FOCUS)
        level = np.cos(pitch)
        ways = np.stack([self.east * level, self.north * level, np.sin(pitch)], axis=1)
        depths = blockers.depths(eyes.take(self.eye, 0), ways)
        slots = _ring(depths * np.abs(level)) * BEARINGS + self.bearings
        table = np.full((2, _RINGS * BEARINGS), np.inf, np.float32)
        # Pitches rise within a bearing, and of repeated indices the last one is assigned.
        table[0, slots[::-1].copy()], table[1, slots] = pitch[::-1].copy(), -pitch
        spans = np.empty((8, 2, _RINGS, BEARINGS), np.float32)
        spans[0] = table.reshape(spans.shape[1:])
        for ring in range(_RINGS - 2, -1, -1):
            np.minimum(spans[0, :, ring], spans[0, :, ring + 1], out=spans[0, :, ring])
        for k in range(7):
            np.minimum(spans[k], np.roll(spans[k], -(1 << k), axis=2), out=spans[k + 1])
        return spans

    def seen(self, blockers: _Blockers, eyes: Array) -> Array:
        """Which patches may be seen. Each is grown by the eyes' spread, as if they were one."""
        low, high = eyes.min(axis=0), eyes.max(axis=0)
        centre, spread = (low + high) / 2, (high - low) / 2
        x, y = self.x - centre[0], self.y - centre[1]
        half_x, half_y, far_x, far_y = (
            self.half_x + spread[0],
            self.half_y + spread[1],
            abs(x),
            abs(y),
        )
        near = np.sqrt(np.maximum(far_x - half_x, 0) ** 2 + np.maximum(far_y - half_y, 0) ** 2)
        far = np.sqrt((far_x + half_x) ** 2 + (far_y + half_y) ** 2)
        beside = near <= NEAR
        if beside.all():
            return beside
        up, down = self.top - low[2], self.bottom - high[2]
        top = np.arctan2(up, np.where(up > 0, near, far)) + self.margin
        bottom = np.arctan2(down, np.where(down < 0, near, far)) - self.margin
        spans = self.horizon(blockers, eyes, bottom[~beside].min(), top[~beside].max()).ravel()

        # The bearings of the two corners that bound the box, from that of its centre.
        square, a, b = x * x + y * y, half_x * far_y, half_y * far_x
        c, d = half_x * far_x, half_y * far_y
        one, other = np.arctan2(a + b, square - c + d), np.arctan2(a + b, square + c - d)
        third = np.arctan2(a - b, square - c - d)
        left, right = np.maximum(one, third), np.maximum(other, -third)
        flipped, middle = x * y < 0, np.arctan2(y, x) + np.float32(4 * np.pi)
        scale = np.float32(BEARINGS / (2 * np.pi))
        first = ((middle - np.where(flipped, left, right) - self.margin) * scale).astype(np.intp)
        last = ((middle + np.where(flipped, right, left) + self.margin) * scale).astype(np.intp)
        k = np.minimum(np.log2((last - first + 1.5).astype(np.float32)).astype(np.intp), 7)
        row = (k * 2 * _RINGS + _ring(near)) * BEARINGS
        start, end = row + (first & BEARINGS - 1), row + (last + 1 - (1 << k) & BEARINGS - 1)
        floor = np.minimum(spans.take(start), spans.take(end))
        negated = spans[_RINGS * BEARINGS :]
        ceiling = -np.minimum(negated.take(start), negated.take(end))
        return beside | (top >= floor) & (bottom <= ceiling)


def _cell_bounds(world: World, instance_cells: list[Array], count: int) -> tuple[Array, Array]:
    centres, radii = (np.concatenate([g.spheres[k] for g in world.instances]) for k in (0, 1))
    cells = np.concatenate(instance_cells)
    low = group_bounds(cells, centres - radii[:, None], count)[0]
    return low, group_bounds(cells, centres + radii[:, None], count)[1]


def visibility(
    world: World,
    points: Viewpoints,
    area: WalkArea,
    shell_chunks: Array,
    instance_cells: list[Array],
    reaches: Array,
    progress: Progress,
) -> Array:
    """Bool (viewpoints, chunks + cells). Cells further away than their `reaches` are left out."""
    chunks = int(np.max(shell_chunks, initial=-1)) + 1
    visible = np.full((len(points), chunks + len(reaches)), not chunks)
    if chunks:
        progress.step(f"Finding what can be seen from {len(points)} viewpoints")
        if not rays.HAS_EMBREE:
            progress.notice("Embree is missing, so visibility uses fewer rays and hides less.")
        random = np.random.default_rng(0)
        parts = patches(world, area, shell_chunks, [cells + chunks for cells in instance_cells])
        survey = _Survey(parts, PITCHES if rays.HAS_EMBREE else PITCHES // 4, random)
        blockers = _Blockers(world)
        for row, eyes in zip(visible, _eyes(points, area, random), strict=True):
            row[parts.owners[survey.seen(blockers, eyes)]] = True
    if len(reaches):
        low, high = _cell_bounds(world, instance_cells, len(reaches))
        for row, centre, radius in zip(visible, points.centres, points.radii, strict=True):
            row[chunks:] &= lengths(centre - centre.clip(low, high)) - radius <= reaches
    return visible
