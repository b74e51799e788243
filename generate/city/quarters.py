"""The ground, a quarter tile at a time: its three neighbours decide all of a quarter's shape.

A quarter is drafted in the square from the tile's centre (0, 0) to its corner (half, half), and
mirrored into place.
"""

import math
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from ..draft import Chart, Draft, Outline, Part, Surface
from .grid import KERB_HEIGHT

ASPHALT, PAINT, KERB_FACE, KERB, PAVING, FORECOURT, GRASS, GRAVEL, CONCRETE, JOINT, BANK = range(11)
ROADWAY, PARK_PATH, PAVED, LAWN, YARD, GREEN = range(6)  # a green brings its own ground
PLAIN_KINDS = {PAVED: FORECOURT, LAWN: GRASS, YARD: CONCRETE}
NO_LINE, DASHED, SOLID = range(3)
KERB_WIDTH = 0.2
KERB_BATTER = 0.03  # the kerb's face leans, so that it has a place in the top-down lightmap
LINE_WIDTH = 0.14
JOINT_WIDTH = 0.05
PATH_HALF_WIDTH = 0.95
PLAZA_RADIUS = 1.9
ARC_STEPS = 6


class Quarter(NamedTuple):
    """All fields are small integers, so that whole maps of quarters can be compared at once."""

    kind: int
    east: int  # 1 for a quarter east of the tile's centre, 0 for west
    north: int
    open_x: int  # the road or path goes on to the next tile in x
    open_y: int
    open_corner: int
    street: int  # 1 if a marked street runs along x, 2 along y, else 0
    outer_line: int  # the line on the tile's edge
    crossing: int


class _QuarterDraft:
    """Mirrors (x, y) into the quarter's place, with the origin at its south-west corner."""

    def __init__(self, quarter: Quarter, half: float) -> None:
        self.draft, self.quarter, self.half = Draft(), quarter, half

    def face(self, points: list[tuple[float, float, float]], slot: int) -> None:
        east, north, half = self.quarter.east, self.quarter.north, self.half
        placed = [(x if east else half - x, y if north else half - y, z) for x, y, z in points]
        placed = placed if east == north else placed[::-1]
        period = 0.0 if slot in (KERB, KERB_FACE, PAINT, JOINT) else half
        self.draft.face(placed, Surface(slot, period), Chart(0), [p[:2] for p in placed])

    def flat(self, outline: Outline, z: float, slot: int) -> None:
        self.face([(x, y, z) for x, y in outline], slot)

    def inside(self, border: Outline, z: float, slot: int) -> None:
        """Fill from the tile's centre to a border that runs counter-clockwise about it."""
        for a, b in pairwise(border):
            self.flat([(0, 0), a, b], z, slot)

    def outside(self, border: Outline, slot: int) -> None:
        for a, b in pairwise(border):
            self.flat([(self.half, self.half), b, a], KERB_HEIGHT, slot)


def _arc(centre: float, radius: float, start: float, end: float) -> list[tuple[float, float]]:
    angles = (start + (end - start) * k / ARC_STEPS for k in range(ARC_STEPS + 1))
    return [(centre + radius * math.cos(a), centre + radius * math.sin(a)) for a in angles]


def _kerb_line(quarter: Quarter, half: float, pavement: float, inset: float) -> Outline:
    """The line `inset` m into the pavement from the foot of the kerb."""
    edge = half - pavement + inset
    if quarter.open_x and quarter.open_y:
        return _arc(half, pavement - inset, -math.pi / 2, -math.pi)
    if quarter.open_y:
        return [(edge, 0), (edge, half / 2), (edge, half)]
    if quarter.open_x:
        return [(half, edge), (half / 2, edge), (0, edge)]
    radius = (half - pavement) * 0.7
    return [(edge, 0), *_arc(half - pavement - radius, radius + inset, 0, math.pi / 2), (0, edge)]


def _marked_asphalt(draft: _QuarterDraft, width: float) -> None:
    """Paint is cut into the asphalt, since a decal above it would flicker at a distance."""
    quarter, half, line = draft.quarter, draft.half, LINE_WIDTH / 2
    rows: list[tuple[float, float, list[float]]]  # from, to, and where paint starts and stops
    outer = [width - line, width] if quarter.outer_line else []
    if quarter.crossing:
        count = round(width)
        stripes = [(k + side) * width / count for k in range(count) for side in (0.25, 0.75)]
        rows = [(0, half - 3.6, []), (half - 3.6, half - 0.6, stripes), (half - 0.6, half, [])]
    else:
        gap = outer if quarter.outer_line == SOLID else []
        rows = [
            (0, half * 0.3, gap),
            (half * 0.3, half * 0.7, [0, line, *outer]),
            (half * 0.7, half, gap),
        ]
    for start, end, stops in rows:
        for index, (a, b) in enumerate(pairwise([0, *stops, width])):
            cell = [(start, a), (end, a), (end, b), (start, b)]
            outline = cell if quarter.street == 1 else [(y, x) for x, y in cell[::-1]]
            draft.flat(outline, 0, PAINT if index % 2 else ASPHALT)


def _roadway(draft: _QuarterDraft, pavement: float) -> None:
    quarter, half = draft.quarter, draft.half
    all_road = quarter.open_x and quarter.open_y and quarter.open_corner
    foot, lip, back = (_kerb_line(quarter, half, pavement, d) for d in (0, KERB_BATTER, KERB_WIDTH))
    along = (False, quarter.open_x, quarter.open_y)[quarter.street]
    if along and (all_road or quarter.open_x != quarter.open_y):
        _marked_asphalt(draft, half if all_road else half - pavement)
    elif all_road:
        draft.flat([(0, 0), (half, 0), (half, half), (0, half)], 0, ASPHALT)
    else:
        draft.inside(
            [(half, 0)] * quarter.open_x + [*foot] + [(0, half)] * quarter.open_y, 0, ASPHALT
        )
    if all_road:
        return
    for k in range(len(foot) - 1):
        top = [(*lip[k], KERB_HEIGHT), (*lip[k + 1], KERB_HEIGHT)]
        draft.face([(*foot[k + 1], 0), (*foot[k], 0), *top], KERB_FACE)
        draft.flat([lip[k + 1], lip[k], back[k], back[k + 1]], KERB_HEIGHT, KERB)
    before, after = [(half, 0)] * (not quarter.open_x), [(0, half)] * (not quarter.open_y)
    draft.outside([*before, *back, *after], PAVING)


def _park_path(draft: _QuarterDraft) -> None:
    quarter, half = draft.quarter, draft.half
    mouth = math.asin(PATH_HALF_WIDTH / PLAZA_RADIUS)
    rim = _arc(0, PLAZA_RADIUS, mouth * quarter.open_x, math.pi / 2 - mouth * quarter.open_y)
    before, after = (
        [(half, PATH_HALF_WIDTH)] * quarter.open_x,
        [(PATH_HALF_WIDTH, half)] * quarter.open_y,
    )
    border = [*before, *rim, *after]
    draft.inside(
        [(half, 0)] * quarter.open_x + border + [(0, half)] * quarter.open_y, KERB_HEIGHT, GRAVEL
    )
    draft.outside(
        [(half, 0)] * (not quarter.open_x) + border + [(0, half)] * (not quarter.open_y), GRASS
    )


def _yard(draft: _QuarterDraft) -> None:
    """One slab, with a joint along its east and north sides wherever the quarter lies."""
    half, edge = draft.half, draft.half - JOINT_WIDTH
    for outline, slot in (
        ([(0, 0), (edge, 0), (edge, edge), (0, edge)], CONCRETE),
        ([(edge, 0), (half, 0), (half, half), (edge, edge)], JOINT),
        ([(0, edge), (edge, edge), (half, half), (0, half)], JOINT),
    ):
        draft.flat(outline, KERB_HEIGHT, slot)


@lru_cache(maxsize=2048)
def quarter_part(quarter: Quarter, half: float, pavement: float) -> Part:
    draft = _QuarterDraft(quarter, half)
    if quarter.kind == ROADWAY:
        _roadway(draft, pavement)
    elif quarter.kind == PARK_PATH:
        _park_path(draft)
    elif quarter.kind == YARD:
        _yard(draft := _QuarterDraft(quarter._replace(east=1, north=1), half))
    elif quarter.kind != GREEN:
        square = [(0.0, 0.0), (half, 0.0), (half, half), (0.0, half)]
        draft.flat(square, KERB_HEIGHT, PLAIN_KINDS[quarter.kind])
    return draft.draft.part()
