"""Which pixel centres 2-D triangles cover, in whole arrays."""

from typing import NamedTuple

import numpy as np

from .arrays import Array, expand


class Coverage(NamedTuple):
    pixels: Array  # row * width + column
    triangles: Array


def rasterize(corners: Array, height: int, width: int) -> Coverage:
    """`corners` is (M, 3, 2), as (column, row) in pixels. Shared edges are covered once."""
    corners = np.asarray(corners, np.float64)
    ys = corners[..., 1]
    first, last = (np.ceil(y - 0.5).clip(0, height).astype(np.intp) for y in (ys.min(1), ys.max(1)))
    triangle, rank = expand(last - first)
    rows = first[triangle] + rank
    left, right = np.full(len(rows), np.inf), np.full(len(rows), -np.inf)
    for edge in range(3):
        a, b = corners[:, edge], corners[:, edge - 1]
        swap = (a[:, 1] > b[:, 1])[:, None]  # so both triangles on an edge round it alike
        (x0, y0), (x1, y1) = np.where(swap, b, a)[triangle].T, np.where(swap, a, b)[triangle].T
        crosses = (y0 <= rows + 0.5) & (rows + 0.5 < y1)
        x = x0 + (x1 - x0) * (rows + 0.5 - y0) / np.maximum(y1 - y0, 1e-12)
        left = np.where(crosses, np.minimum(left, x), left)
        right = np.where(crosses, np.maximum(right, x), right)
    start, end = (np.ceil(x - 0.5).clip(0, width).astype(np.intp) for x in (left, right))
    span, rank = expand(np.maximum(end - start, 0))
    return Coverage((rows * width + start)[span] + rank, triangle[span])


def interpolate(values: Array, vertices: Array, weights: Array) -> Array:
    """Blend per-vertex `values` (V, K) with (N, 3) vertex indices and weights."""
    return np.einsum("nk,nki->ni", weights, values[vertices])


def lookup(pixels: Array, uvs: Array) -> Array:
    """The nearest pixel of a repeating image whose top row is first, for UVs with v up."""
    height, width = pixels.shape[:2]
    column = np.floor(uvs[..., 0] * width).astype(np.intp) % width
    return pixels[height - 1 - np.floor(uvs[..., 1] * height).astype(np.intp) % height, column]
