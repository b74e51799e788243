"""Blender materials as one texture and one colour each."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import bpy
import numpy as np

from ..core.arrays import Array
from ..core.atlas import resample
from ..core.errors import InputError
from ..core.mesh import Mesh, reindexed
from ..core.model import Material
from ..core.progress import Progress
from ..core.topology import unique_rows
from . import hints
from .images import image_pixels
from .nodes import input_of

LARGEST_TEXTURE = 2048  # px
DEFAULT_GREY = (0.8, 0.8, 0.8)  # what Blender shows for no material


class Look(NamedTuple):
    material: int  # in the table
    color: Array
    color_attribute: str | None  # "" for the mesh's default one


def _upstream(socket: Any) -> Iterator[Any]:
    for link in socket.links:
        yield link.from_node
        for source in link.from_node.inputs:
            yield from _upstream(source)


def _surface_node(material: bpy.types.Material) -> bpy.types.Node | None:
    output = material.node_tree.get_output_node("CYCLES") if material.node_tree else None
    kinds = ("BSDF_PRINCIPLED", "BSDF_DIFFUSE", "EMISSION")
    return (
        next((node for node in _upstream(output.inputs[0]) if node.type in kinds), None)
        if output
        else None
    )


def _plain_glow(surface: Any) -> Any:
    """The emission colour of a Principled surface that shines, and has no texture."""
    if surface.type != "BSDF_PRINCIPLED":
        return None
    base, glow, strength = (
        input_of(surface, name) for name in ("Base Color", "Emission Color", "Emission Strength")
    )
    shines = strength.default_value > 0 and any(glow.default_value[:3])
    return glow.default_value[:3] if shines and not base.links and not glow.links else None


def _emission(surface: Any, shader: str) -> float:
    """The strength, where a surface glows in the colour that is read from it."""
    if surface.type == "EMISSION":
        return surface.inputs[1].default_value
    if surface.type != "BSDF_PRINCIPLED":
        return 0.0
    base, glow = (
        [link.from_socket for link in input_of(surface, name).links]
        for name in ("Base Color", "Emission Color")
    )
    strength = input_of(surface, "Emission Strength")
    if shader == "glow" and strength.links and strength.links[0].from_node.type == "MATH":
        strength = strength.links[0].from_node.inputs[1]
    is_own = bool(glow and glow == base) or _plain_glow(surface) is not None
    return strength.default_value if is_own else 0.0


class MaterialTable:
    """Materials that differ only in colour become one, with the colour in the vertices."""

    def __init__(self, progress: Progress) -> None:
        self.materials: list[Material] = []
        self._progress = progress
        self._indices: dict[tuple[object, ...], int] = {}
        self._looks: dict[object, Look] = {}

    def look(self, material: bpy.types.Material | None) -> Look:
        material = material and material.original
        if material not in self._looks:
            self._looks[material] = self._read(material)
        return self._looks[material]

    def _read(self, material: bpy.types.Material | None) -> Look:
        surface = material and _surface_node(material)
        two_sided = material is None or not material.use_backface_culling
        if material is None or surface is None:
            color = DEFAULT_GREY if material is None else material.diffuse_color[:3]
            return Look(self._index("Plain", None, False, two_sided), np.array(color), None)
        sources = list(_upstream(surface.inputs[0]))
        image = next(
            (node.image for node in sources if node.type == "TEX_IMAGE" and node.image), None
        )
        names = [node.attribute_name for node in sources if node.type == "ATTRIBUTE"]
        names += [node.layer_name for node in sources if node.type == "VERTEX_COLOR"]
        if sources and not image and not names:
            self._progress.notice(
                f'Material "{material.name}": its nodes are exported as one colour.'
            )
        cutout = any(socket.identifier == "Alpha" and socket.is_linked for socket in surface.inputs)
        color = (1, 1, 1) if image or names else surface.inputs[0].default_value[:3]
        color = _plain_glow(surface) or color
        shader = str(material.get(hints.SHADER, "standard")) if image else "standard"
        names = [hints.COLOR] if shader != "standard" else names
        name = material.name if image else "Plain"
        index = self._index(
            name, image, cutout and bool(image), two_sided, shader, _emission(surface, shader)
        )
        return Look(index, np.array(color), names[0] if names else None)

    def _index(
        self,
        name: str,
        image: bpy.types.Image | None,
        cutout: bool,
        two_sided: bool,
        shader: str = "standard",
        emission: float = 0.0,
    ) -> int:
        key = (image, cutout, two_sided, shader, emission)
        if key not in self._indices:
            self._indices[key] = len(self.materials)
            pixels = self._pixels(name, image) if image else None
            self.materials.append(Material(name, pixels, cutout, two_sided, shader, emission))
        return self._indices[key]

    def _pixels(self, name: str, image: bpy.types.Image) -> Array | None:
        try:
            pixels = image_pixels(image)
        except InputError as error:
            self._progress.notice(f'Material "{name}" is exported without its texture. {error}')
            return None
        height, width = (min(side, LARGEST_TEXTURE) for side in pixels.shape[:2])
        return resample(pixels, (height, width), tiling=True)


def with_looks(mesh: Mesh, looks: list[Look]) -> Mesh:
    """Turn slot numbers into table indices, and multiply each slot's colour into the vertices."""
    slots = mesh.attribute("materials").clip(0, len(looks) - 1)
    vertex_slots = np.zeros(len(mesh.positions), np.intp)
    if slots.any():
        corners = np.column_stack([mesh.triangles.ravel(), slots.repeat(3)])
        first, inverse = unique_rows(corners)
        mesh, vertex_slots = (
            reindexed(mesh, corners[first, 0], inverse.reshape(-1, 3), None),
            corners[first, 1],
        )
    painted = np.array([look.color_attribute is not None for look in looks])[vertex_slots, None]
    colors = np.array([look.color for look in looks], np.float32)[vertex_slots]
    return replace(
        mesh,
        colors=colors * np.where(painted, mesh.attribute("colors"), np.float32(1)),
        materials=np.array([look.material for look in looks], np.int32)[slots],
    )
