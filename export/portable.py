"""gltf/scene.glb: the finest level as plain nodes, which any glTF viewer can open.

The lightmap is each shell's occlusion texture, the only baked light that plain viewers show.
"""

from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from ..bake.atlas import chunk_cells
from ..core.color import to_linear, to_srgb
from ..core.mesh import Mesh, by_material, join
from ..core.topology import unique_rows
from ..core.version import generator_name
from ..core.world import Instances, World
from .glb import LIGHTMAP_SAMPLER, TEXTURE_SAMPLER, Glb, y_up_transforms

TINT_STEPS = 48  # in sRGB; each distinct tint costs a material, as nodes have no colour


class _Writer:
    def __init__(self, world: World) -> None:
        self.world, self.glb = world, Glb(generator_name())
        self.material = cache(self._material)
        self.albedo = cache(self._albedo)
        self.lightmap = cache(self._lightmap)

    def _albedo(self, index: int) -> int:
        material = self.world.materials[index]
        return self.glb.texture(material.name, material.png, TEXTURE_SAMPLER)

    def _lightmap(self, page: int) -> int:
        return self.glb.texture(f"Lightmap {page}", self.world.pages[page].png, LIGHTMAP_SAMPLER)

    def _material(self, index: int, page: int, tint: tuple[float, ...]) -> int:
        material = self.world.materials[index]
        surface: dict[str, Any] = {"baseColorFactor": [*tint, 1], "metallicFactor": 0}
        entry = {
            "name": material.name,
            "pbrMetallicRoughness": surface,
            "doubleSided": material.double_sided,
        }
        if material.pixels is not None:
            surface["baseColorTexture"] = {"index": self.albedo(index)}
        if material.cutout:
            entry["alphaMode"] = "MASK"
        if page >= 0:
            entry["occlusionTexture"] = {"index": self.lightmap(page), "texCoord": 1}
            entry["extras"] = {"lightmap_scale": self.world.pages[page].scale}
        return self.glb.add("materials", entry)

    def chunk(self, name: str, pages: dict[int, list[Mesh]]) -> int:
        primitives = [
            self.glb.primitive(part) | {"material": self.material(index, page, (1, 1, 1))}
            for page, meshes in pages.items()
            for index, part in by_material(join(meshes)).items()
        ]
        return self.glb.add(
            "nodes",
            {
                "name": name,
                "mesh": self.glb.add("meshes", {"name": name, "primitives": primitives}),
            },
        )

    def copies(self, group: Instances) -> int:
        finest = group.levels[0]
        shaded = finest.attribute("colors") * np.sqrt(finest.attribute("occlusion"))[:, None]
        mesh = replace(finest, colors=shaded, occlusion=None, sway=None, light_uvs=None)
        parts = {index: self.glb.primitive(part) for index, part in by_material(mesh).items()}
        steps = np.rint(to_srgb(group.tints) * TINT_STEPS)
        first, tint_of = unique_rows(steps)
        meshes = []
        for tint in to_linear(steps[first] / TINT_STEPS).astype(float).round(4).tolist():
            primitives = [
                part | {"material": self.material(i, -1, tuple(tint))} for i, part in parts.items()
            ]
            meshes.append(self.glb.add("meshes", {"name": group.name, "primitives": primitives}))
        columns = (values.round(6).tolist() for values in y_up_transforms(group.matrices))
        children = [
            self.glb.add(
                "nodes",
                {
                    "name": f"{group.name} {k + 1}",
                    "mesh": meshes[tint],
                    "translation": t,
                    "rotation": r,
                    "scale": s,
                },
            )
            for k, (tint, t, r, s) in enumerate(zip(tint_of, *columns, strict=True))
        ]
        return self.glb.add("nodes", {"name": group.name, "children": children})


def portable_glb(world: World, chunk_size: float) -> bytes:
    writer = _Writer(world)
    chunks: dict[tuple[int, int], dict[int, list[Mesh]]] = {}
    for shell, (x, y) in zip(
        world.shells, chunk_cells(world.shells, chunk_size).tolist(), strict=True
    ):
        chunks.setdefault((x, y), {}).setdefault(shell.page, []).append(shell.levels[0])
    roots = [writer.chunk(f"Chunk {x},{y}", pages) for (x, y), pages in chunks.items()]
    return writer.glb.finish([*roots, *map(writer.copies, world.instances)])
