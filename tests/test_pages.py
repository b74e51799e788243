"""Packing charts onto pages, and the array tools under it."""

import numpy as np
import pytest

from support.cities import city_of, layers_of, matrix_of
from worldkiln.bake.atlas import CELL, lay_out_pages
from worldkiln.bake.hidden import without_hidden_faces
from worldkiln.bake.rectangles import pack_rectangles
from worldkiln.core.mesh import areas, transformed
from worldkiln.core.progress import Progress
from worldkiln.core.rays import RayScene
from worldkiln.core.world import Shell


def shells_of(model):
    return [
        Shell(piece.name, tuple(transformed(m, matrix_of(piece)) for m in piece.levels), solid=True)
        for piece in model.pieces
    ]


@pytest.mark.parametrize("seed", range(5))
def test_rectangles_never_overlap_or_leave_the_page(seed):
    sizes = np.random.default_rng(seed).integers(1, 40, (300, 2))
    used = np.zeros((420, 420), int)
    for (x, y), (width, height) in zip(pack_rectangles(sizes, 420, 420), sizes, strict=True):
        used[y : y + height, x : x + width] += 1
    assert used.max() == 1 and used.sum() == sizes.prod(axis=1).sum()
    assert pack_rectangles(sizes, 300, 300) is None


def test_every_level_stays_a_texel_inside_its_own_rectangle_on_well_filled_pages():
    shells = shells_of(city_of(layers_of(*["hhhhhhhhhhhh", "rrrrrrrrrrrr", "hhhhhhpphhhh"] * 3)))
    pages = lay_out_pages(shells, 4.0, 512, 40.0, Progress())
    assert len(pages) > 1 and sum(len(page.shells) for page in pages) == len(shells)
    for page in pages:
        assert (
            (page.owners >= 0).sum()
            == page.rects[:, 2:].prod(axis=1).sum()
            > 0.8 * page.owners.size
        )
        for mesh in (mesh for shell in page.shells for mesh in shell.levels):
            texels, rect = (
                mesh.light_uvs * (page.width, page.height),
                page.rects[mesh.charts] * CELL,
            )
            assert (texels > rect[:, :2] + 0.99).all() and (
                texels < rect[:, :2] + rect[:, 2:] - 0.99
            ).all()


def test_party_walls_go_and_nothing_that_can_be_seen():
    from worldkiln.core.mesh import join

    shells = shells_of(city_of(layers_of("hhhh", "rrrr", floor=np.array([2, 2, 3, 1]))))
    whole, kept = (
        join([s.levels[0] for s in group]) for group in (shells, without_hidden_faces(shells))
    )
    assert areas(whole).sum() - areas(kept).sum() > 150
    random = np.random.default_rng(1)
    ways = random.normal(size=(20000, 3)) * (1, 1, 0.5)
    ways[:, 2] = -np.abs(ways[:, 2])
    ways /= np.linalg.norm(ways, axis=1, keepdims=True)
    origins = random.uniform((-20, -10, 0.2), (20, 10, 15), (20000, 3)) - 60 * ways
    assert np.allclose(
        *(RayScene(mesh).cast(origins, ways).distances for mesh in (whole, kept)), atol=1e-3
    )


@pytest.mark.blender
def test_embree_and_bvhtree_agree():
    import bpy  # noqa: F401  (the wheel's mathutils comes with it)

    mesh = shells_of(city_of(layers_of("h", "r")))[-1].levels[0]
    random = np.random.default_rng(2)
    origins, ways = random.uniform(-9, 9, (500, 3)), random.normal(size=(500, 3))
    ways /= np.linalg.norm(ways, axis=1, keepdims=True)
    fast, slow = RayScene(mesh), RayScene(mesh, use_embree=False)
    assert 20 < fast.cast(origins, ways, 8.0).found.sum() < 480
    assert np.allclose(
        fast.cast(origins, ways, 8.0).distances, slow.cast(origins, ways, 8.0).distances, atol=1e-3
    )
    assert np.array_equal(fast.blocked(origins, ways, 8.0), slow.blocked(origins, ways, 8.0))
