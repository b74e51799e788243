"""Lightmap charts for meshes that come without any."""

from dataclasses import replace

import numpy as np

from ..core.arrays import Array, dot, perpendiculars, sum_by, unit
from ..core.mesh import Mesh, area_vectors, reindexed, select
from ..core.topology import components, group_bounds, shared_edges, unique_rows, weld
from ..core.world import Shell

CREASE = np.cos(np.radians(40))  # charts end at edges sharper than this
_TRIAL_ANGLES = np.radians(np.arange(0, 90, 7.5))


def _upright(uvs: Array, charts: Array, count: int) -> Array:
    """Turn each chart to the trial angle with the smallest bounding rectangle."""
    points = uvs[:, 0] + 1j * uvs[:, 1]
    boxes = []
    for angle in _TRIAL_ANGLES:
        turned = points * np.exp(1j * angle)
        low, high = group_bounds(charts, np.column_stack([turned.real, turned.imag]), count)
        boxes.append((high - low).prod(axis=1))
    turned = points * np.exp(1j * _TRIAL_ANGLES[np.argmin(boxes, axis=0)])[charts]
    return np.column_stack([turned.real, turned.imag]).astype(np.float32)


def unwrap(mesh: Mesh) -> Mesh:
    """A chart is a connected patch that faces one of six ways, laid flat along its mean normal."""
    vectors = area_vectors(mesh)
    normals = unit(vectors)
    axis = np.abs(normals).argmax(axis=1)
    way = 2 * axis + (np.take_along_axis(normals, axis[:, None], 1)[:, 0] > 0)
    a, b = (corners // 3 for corners in shared_edges(weld(mesh.positions)[1][mesh.triangles]))
    smooth = (way[a] == way[b]) & (dot(normals[a], normals[b]) > CREASE)
    chart_of = components(len(normals), a[smooth], b[smooth])
    count = int(chart_of.max()) + 1
    corners = np.column_stack([mesh.triangles.ravel(), chart_of.repeat(3)])
    first, inverse = unique_rows(corners)
    mesh = replace(mesh, normals=mesh.attribute("normals"))
    mesh, charts = (
        reindexed(mesh, corners[first, 0], inverse.reshape(-1, 3), mesh.materials),
        corners[first, 1],
    )
    axes = perpendiculars(unit(sum_by(chart_of, vectors, count)))
    flat = np.column_stack([dot(mesh.positions, direction[charts]) for direction in axes])
    return replace(mesh, light_uvs=_upright(flat, charts, count), charts=charts.astype(np.int32))


def charted(shell: Shell, chunk_size: float) -> list[Shell]:
    """The shell if it has charts; otherwise unwrapped, in pieces if it spans several chunks."""
    finest = shell.levels[0]
    if finest.charts is not None and finest.light_uvs is not None:
        return [shell]
    pieces = [finest]
    if np.ptp(shell.bounds, axis=0)[:2].max() > 1.5 * chunk_size:
        first, cell = unique_rows(np.floor(finest.corners.mean(axis=1)[:, :2] / chunk_size))
        pieces = [select(finest, cell == index) for index in range(len(first))]
    return [replace(shell, levels=(unwrap(piece),)) for piece in pieces]
