"""What stands on a lot of each kind. A lot is centred on the origin, and its road is at -Y."""

import math
from collections.abc import Callable
from functools import lru_cache, partial

from . import halls, plant
from . import surfaces as s
from .halls import Plot, spaced
from .props import LORRY_LENGTH
from .sketch import Drawn, Sketch, mirrored

MARGIN = 1.4  # m between the lot's edges and what stands on it


def _stack_beside(sketch: Sketch, plot: Plot, height: float, of_brick: bool) -> Plot:
    """At the back of the right side, if there is room. Returns what is left."""
    if plot.width < 12:
        return plot
    plant.stack(sketch, plot.x1 - 1.4, plot.y1 - 1.5, height, of_brick)
    if plot.depth > 9:
        sketch.prop("drums", (plot.x1 - 1.2, plot.y0 + 1.5, 0), 0.6)
        sketch.prop("pallets", (plot.x1 - 1.2, plot.y0 + 4.2, 0), math.pi / 2)
    return plot._replace(x1=plot.x1 - 3.4)


def _sheds(sketch: Sketch, plot: Plot, floors: int) -> None:
    if plot.width > 22:
        halls.office(
            sketch, Plot(plot.x1 - 7, plot.y0, plot.x1, plot.y0 + min(plot.depth, 9)), floors
        )
        if plot.depth > 16:
            plant.containers(sketch, Plot(plot.x1 - 6.5, plot.y1 - 6.6, plot.x1, plot.y1), 1)
        plot = plot._replace(x1=plot.x1 - 8)
    halls.shed(sketch, plot, floors)


def _saw_tooth(of_brick: bool, sketch: Sketch, plot: Plot, floors: int) -> None:
    if not of_brick:
        plot = _stack_beside(sketch, plot, 20.0 + 4 * floors, False)
    halls.saw_tooth_hall(sketch, plot, floors, s.BRICK if of_brick else s.CLADDING)


def _brick_works(sketch: Sketch, plot: Plot, floors: int) -> None:
    plot = _stack_beside(sketch, plot, 24.0 + 5 * floors, True)
    halls.brick_hall(sketch, plot._replace(y0=max(plot.y0, plot.y1 - 15)), floors)


def _offices(sketch: Sketch, plot: Plot, floors: int) -> None:
    front = plot._replace(x1=min(plot.x1, plot.x0 + 18), y1=min(plot.y1, plot.y0 + 10))
    halls.office(sketch, front, floors + 1)
    if plot.x1 - front.x1 > 4:
        plant.containers(sketch, front._replace(x0=front.x1 + 1, x1=plot.x1), 1)
    if plot.y1 - front.y1 > 5:
        plant.containers(sketch, plot._replace(x1=min(front.x1, plot.x0 + 12), y0=front.y1 + 1), 1)


def _silos(sketch: Sketch, plot: Plot, floors: int) -> None:
    plant.silos(sketch, plot, floors)
    if plot.depth > 16 and plot.width > 12:
        halls.shed(sketch, Plot(plot.x1 - 10, plot.y0, plot.x1, plot.y0 + 7.5), 1)


def _yard(sketch: Sketch, plot: Plot, floors: int) -> None:
    plant.containers(sketch, plot, floors)
    plant.floodlight(sketch, plot.x1 + 0.4, plot.y0 - 0.4)


_BUILDERS: dict[str, Callable[[Sketch, Plot, int], None]] = {
    "sheds": _sheds,
    "saw-tooth hall": partial(_saw_tooth, False),
    "brick saw-tooth hall": partial(_saw_tooth, True),
    "brick works": _brick_works,
    "offices": _offices,
    "tank farm": plant.tank_farm,
    "silos": _silos,
    "container yard": _yard,
}
WORKS = tuple(_BUILDERS)


def _clutter(sketch: Sketch, plot: Plot, edge: float, variant: int) -> None:
    """In the forecourt, which reaches from the plot to the lot's `edge`."""
    if plot.y0 - edge < 4.5:
        return
    x0 = plot.x0
    if plot.width > 2 * LORRY_LENGTH and variant % 3 != 1:
        sketch.prop("lorry", (x0 + LORRY_LENGTH / 2, edge + 2.4, 0), -math.pi / 2)
        x0 += LORRY_LENGTH + 1
    for k, x in enumerate(spaced(x0, plot.x1, 3.2)):
        if name := ("pallets", "drums", "", "pallets", "")[(k + variant) % 5]:
            sketch.prop(name, (x, edge + 1.8 + 0.4 * (k % 2), 0), 0.15 * (k % 3 - 1))


@lru_cache(maxsize=1024)
def works(kind: str, width: float, depth: float, floors: int, flipped: bool) -> Drawn:
    if flipped:
        return mirrored(works(kind, width, depth, floors, False))
    forecourt = min(max(0.4 * depth - 2.2, 1.8), 8.0)
    plot = Plot(MARGIN - width / 2, forecourt - depth / 2, width / 2 - MARGIN, depth / 2 - MARGIN)
    sketch = Sketch()
    _BUILDERS[kind](sketch, plot, floors)
    _clutter(sketch, plot, -depth / 2, WORKS.index(kind))
    return sketch.drawn()
