"""Drafting faces whose places in the texture and in the lightmap are both given."""

from collections.abc import Sequence

import numpy as np

from ...draft import Outline, Part, Point, Rect, corners

# Slots. Each part is dressed on its own, so FACE is whatever that wall or roof shows.
FACE, TRIM, ACCENT = 0, 1, 2
WHOLE = (0.0, 0.0, 1.0, 1.0)


class Sheet:
    """Walls lie at y = 0 and face -Y. Their chart is their (x, z), with relief folded in."""

    def __init__(self) -> None:
        self._vertices: list[tuple[float, ...]] = []
        self._triangles: list[tuple[int, int, int]] = []

    def face(
        self,
        points: Sequence[Point],
        light: Outline,
        slot: int,
        uvs: Outline | None = None,
        chart: int = 0,
    ) -> None:
        """A convex face, counter-clockwise from the front."""
        start = len(self._vertices)
        uvs = uvs or corners(WHOLE)[: len(points)]
        self._vertices += [
            (*point, *uv, *texel, slot, chart)
            for point, uv, texel in zip(points, uvs, light, strict=True)
        ]
        self._triangles += [(start, start + k, start + k + 1) for k in range(1, len(points) - 1)]

    def panel(self, rect: Rect, slot: int, shown: Rect = WHOLE) -> None:
        """A flat piece of wall that shows this part of the slot's texture."""
        outline = corners(rect)
        self.face([(x, 0, z) for x, z in outline], outline, slot, corners(shown))

    def relief(
        self, rect: Rect, out: float, slot: int, shown: Rect = WHOLE, omit: str = ""
    ) -> None:
        """A piece of wall that stands `out` metres proud, or is recessed, and its sides.

        `omit` names sides that something else closes: b, r, t or l.
        """
        fold = min(0.12, (rect[2] - rect[0]) / 4, (rect[3] - rect[1]) / 4)
        outline, folded = corners(rect), corners(rect, fold)
        front = [(x, -out, z) for x, z in outline]
        self.face(front, folded, slot, corners(shown))
        for a, side in enumerate("brtl"):
            if side not in omit:
                b = (a + 1) % 4
                rim = [(x, 0, z) for x, z in (outline[a], outline[b])]
                light = [outline[a], outline[b], folded[b], folded[a]]
                self.face([*rim, front[b], front[a]], light, TRIM)

    def part(self) -> Part:
        table = np.array(self._vertices, np.float32).reshape(-1, 9)
        triangles = np.array(self._triangles, np.int32).reshape(-1, 3)
        slots, charts = table[:, 7:].T.astype(np.int32)
        return Part(table[:, :3], triangles, table[:, 3:5], table[:, 5:7], slots, charts)
