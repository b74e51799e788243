"""Roof textures, 4 m square, with the ridge towards the top."""

import numpy as np

from ...core.atlas import Swatch
from .canvas import Canvas
from .paint import colorize, fade, mix, tintable
from .patterns import bond

METRES = (4.0, 4.0)
PIXELS = (496, 496)


def clay_tiles() -> Swatch:
    """Pantiles showing 222 x 286 mm, whose rolls scallop the edge of each course."""
    canvas = Canvas("clay_tiles", METRES, PIXELS)
    columns, rows = 18, 14
    across = canvas.x[0] * columns / canvas.width % 1
    roll = np.sin(np.pi * across**0.75)
    # Bend straight courses: each column of texels slides down by the height of the roll.
    flat = bond(canvas, columns, rows, shift=0.0)
    rise = canvas.height / rows
    slip = 0.007 * canvas.spread(columns)[(canvas.x[0] * columns / canvas.width).astype(int)]
    y = canvas.y - 0.04 * roll + slip + 0.003 * canvas.noise(0.2)
    below, row = y % rise, np.floor(y / rise).astype(int) % rows
    tile = row * columns + flat.index[:1]
    firing, age, hue = canvas.spread(3, rows * columns)[:, tile]
    value = 1 + 0.11 * firing + 0.13 * age**3 + 0.03 * canvas.grain()
    value += 0.035 * canvas.noise(0.025, 0.09) + 0.03 * canvas.fractal(0.08, 2)
    value *= (0.6 + 0.45 * roll) * (0.88 + 0.7 * below) * (1 - 0.45 * fade(flat.depth[18], 0.016))
    value *= (1 - 0.4 * fade(below, 0.085)) * mix(0.38, 1.0, canvas.inside(below - 0.017))
    value *= 1 + 0.35 * fade(rise - below, 0.025)
    tints = ("#a85c3e", "#964c36", "#b3714c", "#7c4a3a")
    return tintable(canvas, colorize(value, 0.03 * (firing + hue)), tints)


def slate() -> Swatch:
    """Riven slates showing 267 x 200 mm."""
    canvas = Canvas("slate", METRES, PIXELS)
    slates = bond(canvas, 15, 20, jitter=0.07)
    chips = 0.0016 * canvas.noise(0.025)
    value = 0.92 + 0.6 * slates.top + 0.13 * slates.vary() + 0.025 * canvas.grain()
    value += 0.04 * slates.shuffle(canvas.noise(0.03, 0.11)) + 0.025 * canvas.fractal(0.08, 2)
    value += 0.35 * slates.vary() * (slates.left - slates.right) / 2
    value += 0.35 * fade(slates.bottom + chips, 0.024) + 0.15 * fade(slates.left, 0.02)
    value *= 1 - 0.25 * fade(slates.top, 0.06)
    lap = slates.top - 0.011 + 0.004 * slates.vary() + chips
    gap = np.minimum(slates.left, slates.right) - 0.0035
    value *= mix(0.36, 1.0, canvas.inside(np.minimum(lap, gap)))
    planes = colorize(value, 0.022 * slates.vary(), 0.012 * slates.vary())
    return tintable(canvas, planes, ("#5a6069", "#4b5058", "#66646a", "#5d6663"))


def seam_metal() -> Swatch:
    """Sheets 500 mm wide between standing seams. Half the texels do up the slope."""
    canvas = Canvas("seam_metal", METRES, (496, 240))
    sheets = bond(canvas, 8, 1)
    value = 1 + 0.03 * sheets.vary() + 0.018 * canvas.noise(0.03, 0.7) + 0.008 * canvas.grain()
    value += 0.018 * sheets.shuffle(canvas.noise(0.2, 0.4))
    lap = (canvas.y + sheets.index % 2 + 0.5) % 2.0
    value *= 1 - 0.35 * fade(lap, 0.04) + 0.15 * fade(2.0 - lap, 0.03)
    value *= 1 - 0.62 * fade(sheets.left - 0.012, 0.05) - 0.14 * fade(sheets.right, 0.1)
    value = mix(value, 1.3, canvas.inside(0.016 - sheets.right))
    tints = ("#7c858b", "#6f9487", "#565b60", "#84493d")
    return tintable(canvas, colorize(value, 0.006 * canvas.noise(0.08, 0.6)), tints)
