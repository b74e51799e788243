"""How far, in metres, each level of a mesh strays from the finest."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from mathutils.bvhtree import BVHTree

from ..core import seeds
from ..core.arrays import Array, lengths
from ..core.mesh import Mesh, areas, surface_points
from ..core.model import Material
from ..core.rays import RayScene
from .hidden import enclosed
from .occluders import occluder

PERCENTILE = 98  # of the surface that is seen
PLANT_SHARE = 0.5  # of the mean distance: one leaf may stand in for another
LOST_CONTRAST = 0.3  # difference / sum of two albedos, above which a marking counts as lost
_TOUCHING = 1e-3  # m


class _Samples(NamedTuple):
    points: Array
    faces: Array
    normals: Array


class _Surface:
    """One level: points spread over it, and a tree for finding the nearest point on it."""

    def __init__(self, mesh: Mesh, count: int) -> None:
        points, faces = surface_points(mesh, count, seeds.generator(0, "deviation"))
        self.mesh, self.samples = mesh, _Samples(points, faces, mesh.face_normals[faces])
        self.tree = BVHTree.FromPolygons(
            mesh.positions.tolist(), mesh.triangles.tolist(), all_triangles=True
        )

    def nearest(self, points: Array) -> tuple[Array, Array]:
        """The nearest face to each point, and the distance to it."""
        found = [self.tree.find_nearest(point)[2:] for point in points.tolist()]
        faces, distances = np.nan_to_num(np.array(found, float).reshape(-1, 2)).T
        return faces.astype(np.intp), distances

    def albedo(self, faces: Array, materials: list[Material]) -> Array:
        own = self.mesh.attribute("materials")[faces]
        picked = replace(self.mesh, triangles=self.mesh.triangles[faces], materials=own)
        return occluder(picked, materials).albedo


def _half_widths(corners: Array) -> Array:
    """Half of each triangle's least height."""
    edges = corners - np.roll(corners, 1, axis=1)
    return lengths(np.cross(edges[:, 0], edges[:, 1])) / (2 * lengths(edges).max(axis=1) + 1e-12)


def _high(strays: Array, samples: _Samples, solids: RayScene | None) -> float:
    seen = np.ones(len(strays), bool)
    if solids is not None:
        off = np.flatnonzero(strays > _TOUCHING)
        seen[off] = ~enclosed(solids, samples.points[off], samples.normals[off], fronts_allowed=2)
    ranked = np.sort(strays[seen])
    return float(ranked[len(ranked) * PERCENTILE // 100]) if len(ranked) else 0.0


def _has_area(levels: Sequence[Mesh]) -> bool:
    return all(areas(mesh).sum() > 0 for mesh in levels)


def surface_errors(
    levels: Sequence[Mesh], materials: list[Material], count: int, solids: RayScene | None = None
) -> list[float]:
    """For each level after the first, from `count` points on either surface.

    A face whose colour is gone, such as a window, strays by half its width. Points inside
    `solids` do not count, since the bake drops hidden faces from one level and not from another.
    """
    if not _has_area(levels):
        return [0.0] * (len(levels) - 1)
    fine, errors = _Surface(levels[0], count), []
    points, faces, normals = fine.samples
    albedo = fine.albedo(faces, materials)
    widths = _half_widths(fine.mesh.positions[fine.mesh.triangles[faces]])
    for mesh in levels[1:]:
        coarse = _Surface(mesh, count)
        shown, outward = coarse.nearest(points)
        off = outward > _TOUCHING  # there, the face in front shows, which may not be the nearest
        shown[off] = coarse.nearest(points[off] + 2 * outward[off, None] * normals[off])[0]
        other = coarse.albedo(shown, materials)
        lost = np.abs(albedo - other).sum(axis=1) > LOST_CONTRAST * (albedo + other).sum(axis=1)
        inward = fine.nearest(coarse.samples.points)[1]
        errors.append(
            max(
                _high(np.maximum(outward, widths * lost), fine.samples, solids),
                _high(inward, coarse.samples, solids),
            )
        )
    return errors


def foliage_errors(levels: Sequence[Mesh], count: int) -> list[float]:
    """As `surface_errors`, for plants, whose coarser leaves are not meant to match one by one."""
    if not _has_area(levels):
        return [0.0] * (len(levels) - 1)
    fine, *others = (_Surface(mesh, count) for mesh in levels)
    both_ways = (
        [fine.nearest(coarse.samples.points)[1], coarse.nearest(fine.samples.points)[1]]
        for coarse in others
    )
    return [PLANT_SHARE * float(np.mean(distances)) for distances in both_ways]
