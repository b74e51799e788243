"""Writing a pack."""

import json
from pathlib import Path
from typing import Any

import bpy

from ..core.png import encode_png
from ..core.progress import Progress
from ..core.recipe import recipe_to_dict
from ..core.settings import Recipe
from ..core.version import version
from ..core.world import World
from .check import file_record
from .destination import MANIFEST, PACK_FORMAT, staged
from .glb import y_up
from .portable import portable_glb


def write_pack(world: World, recipe: Recipe, folder: Path, progress: Progress) -> dict[str, Any]:
    """Returns what pack.json holds."""
    progress.step("Writing the pack")
    assert world.sky is not None
    files = {
        "gltf/scene.glb": portable_glb(world, recipe.bake.chunk_size),
        "gltf/sky.png": encode_png(world.sky.pixels),
        **{f"gltf/lightmap_{index}.png": page.png for index, page in enumerate(world.pages)},
    }
    manifest = {
        "format": PACK_FORMAT,
        "versions": {"worldkiln": version(), "blender": bpy.app.version_string},
        "recipe": recipe_to_dict(recipe, folder),
        "light": {
            "sun": {
                "direction": y_up(world.sun.direction).tolist(),
                "color": world.sun.color.tolist(),
            },
            "sky": {"file": "gltf/sky.png", "scale": world.sky.scale},
            "pages": [
                {
                    "file": f"gltf/lightmap_{index}.png",
                    "width": p.width,
                    "height": p.height,
                    "scale": p.scale,
                    "fill": p.fill,
                }
                for index, p in enumerate(world.pages)
            ],
        },
        "assets": [{"name": group.name, "count": len(group.matrices)} for group in world.instances],
        "notices": progress.notices,
    }
    with staged(folder) as stage:
        for name, data in files.items():
            (stage / name).parent.mkdir(parents=True, exist_ok=True)
            (stage / name).write_bytes(data)
        manifest["files"] = {name: file_record(stage / name) for name in sorted(files)}
        (stage / MANIFEST).write_text(json.dumps(manifest, indent=1), encoding="utf-8")
    return manifest
