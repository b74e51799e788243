"""The fence or wall round a lot, and its gate."""

import math
from functools import lru_cache
from itertools import groupby

from ...draft import Surface
from .halls import spaced
from .props import FENCE_RUN
from .sketch import Drawn, Sketch
from .surfaces import CONCRETE, LAMP

OPEN, CLOSED, GATE = range(3)  # what a tile's edge has
GATE_WIDTH = 5.0  # m
_INSET = 0.3
_FIRST_CHART = 100_000  # beyond those of any works

Edges = tuple[tuple[int, ...], ...]  # front, right, back, left; each from its left, from outside


@lru_cache(maxsize=1024)
def boundary(edges: Edges, tile_size: float, wall: Surface | None) -> Drawn:
    """With a `wall`, all sides but the front are solid."""
    sketch = Sketch(_FIRST_CHART)
    for side, tiles in enumerate(edges):
        half, out = len(tiles) * tile_size / 2, len(edges[side - 1]) * tile_size / 2 - _INSET
        turn, spans = 1j**side, []
        for is_closed, run in groupby(range(len(tiles)), lambda k: tiles[k] != OPEN):  # noqa: B023
            members = list(run)
            start, end = members[0] * tile_size - half, (members[-1] + 1) * tile_size - half
            start += _INSET * (members[0] == 0 and edges[side - 1][-1] != OPEN)
            end -= _INSET * (members[-1] == len(tiles) - 1 and edges[(side + 1) % 4][0] != OPEN)
            for gate in ((k + 0.5) * tile_size - half for k in members if tiles[k] == GATE):
                spans.append((start, gate - GATE_WIDTH / 2))
                start = gate + GATE_WIDTH / 2
                for x in (gate - GATE_WIDTH / 2, start):
                    at = complex(x, -out) * turn
                    _block(sketch, at, at, 0.28, (0, 2.4), wall or CONCRETE, 1)
                    _block(sketch, at, at, 0.16, (2.4, 2.65), LAMP, 0)
            spans += [(start, end)] * is_closed
        for start, end in spans:
            if wall and side:
                a, b = (complex(x, -out) * turn for x in (start + 0.13, end - 0.13))
                _block(sketch, a, b, 0.12, (0, 1.9 + 0.02 * (side % 2)), wall, 1)
                continue
            panels = spaced(start, end, FENCE_RUN)
            for at in (complex(x, -out) * turn for x in panels):
                stretch = (end - start) / len(panels) / FENCE_RUN
                sketch.prop("yard_fence", (at.real, at.imag, 0), side * math.pi / 2, stretch)
    return sketch.drawn()


def _block(
    sketch: Sketch,
    a: complex,
    b: complex,
    reach: float,
    heights: tuple[float, float],
    surface: Surface,
    last: int,
) -> None:
    low = min(a.real, b.real) - reach, min(a.imag, b.imag) - reach, heights[0]
    high = max(a.real, b.real) + reach, max(a.imag, b.imag) + reach, heights[1]
    sketch.box(low, high, surface, last)
