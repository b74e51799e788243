"""One lightmap page, from Cycles' raw passes to the finished image."""

import math

import bpy
import numpy as np

from ..core import seeds
from ..core.arrays import Array
from ..core.color import LUMINANCE, to_bytes, to_srgb
from ..core.mesh import copies, join
from ..core.png import encode_png
from ..core.progress import Progress
from ..core.raster import Coverage, interpolate, lookup, pixel_weights, rasterize
from ..core.rays import RayScene
from ..core.world import Page, World
from .atlas import CELL, PageLayout
from .cycles import bake_passes
from .denoise import denoise
from .hidden import enclosed
from .occluders import FACE_SAMPLES, instances_near, shells_near
from .quality import Quality
from .texels import chart_means, dilate, doubled, grown

DARK = 0.15  # of the page's mean: only texels darker than this can be buried


def _buried(scene: RayScene, page: PageLayout, uvs: Array, suspects: Array) -> Array:
    """Which of the suspect texels lie inside something. Their black would bleed out from under it."""
    height, width = suspects.shape
    mesh, corners = page.mesh, (uvs * (width, height))[page.mesh.triangles]
    coverage = rasterize(corners, height, width)
    coverage = Coverage(*(column[suspects.ravel()[coverage.pixels]] for column in coverage))
    points = interpolate(
        mesh.positions, mesh.triangles[coverage.triangles], pixel_weights(corners, coverage, width)
    )
    buried = np.zeros_like(suspects)
    buried.ravel()[coverage.pixels] = enclosed(scene, points, mesh.face_normals[coverage.triangles])
    return buried


def _complete(raw: Array, buried: Array, owners: Array, charts: int) -> Array:
    """RGB in which the texels that are buried or were not baked continue their chart."""
    image, known = np.ascontiguousarray(raw[..., :3]), (raw[..., 3] > 0) & ~buried & (owners >= 0)
    means = chart_means(image, known, owners, charts)
    unknown = ~dilate(image, known, owners, 3)
    image[unknown] = means[owners[unknown]]
    return image


def encode_light(light: Array) -> tuple[Array, float]:
    """Dithered sRGB bytes, and the power of two that they are scaled by."""
    peak = float(np.percentile(light[::3, ::3].max(axis=2), 99.9))
    scale = 2.0 ** math.ceil(math.log2(max(peak, 1e-3)))
    dither = (seeds.generator(0, "dither").random((*light.shape[:2], 1), np.float32) - 0.5) / 255
    return to_bytes(to_srgb(light / np.float32(scale)) + dither), scale


def bake_page(
    source: bpy.types.Scene,
    world: World,
    page: PageLayout,
    quality: Quality,
    denoised: bool,
    progress: Progress,
) -> tuple[Page, Array]:
    """The page, and the mean light on each triangle of its shells' finest levels."""
    sharp, soft = bake_passes(source, world, page, quality)
    mesh, cells, charts = page.mesh, page.owners, len(page.rects)
    near = [
        copies(g.levels[-1], g.matrices) for g in instances_near(world, mesh.bounds) if not g.plant
    ]
    scene = RayScene(join([*(shell.bare() for shell in shells_near(world, mesh.bounds)), *near]))
    brightness, baked = soft[..., :3] @ LUMINANCE, soft[..., 3] > 0
    dark = baked & (brightness <= DARK * brightness.sum() / max(baked.sum(), 1))
    buried = _buried(scene, page, page.cell_uvs(), dark)
    light = _complete(soft, buried, cells, charts)
    light = doubled(denoise(light, cells, progress) if denoised else light, cells)
    if sharp is not None:
        suspects = grown(buried).repeat(CELL, 0).repeat(CELL, 1) & ~sharp[..., :3].any(axis=2)
        buried = _buried(scene, page, mesh.attribute("light_uvs"), suspects)
        light += _complete(sharp, buried, cells.repeat(CELL, 0).repeat(CELL, 1), charts)
    light = light[::-1]
    pixels, scale = encode_light(light)
    face_light = lookup(light, FACE_SAMPLES @ mesh.attribute("light_uvs")[mesh.triangles]).mean(
        axis=1
    )
    return Page(
        encode_png(pixels), page.width, page.height, scale, float((cells >= 0).mean())
    ), face_light
