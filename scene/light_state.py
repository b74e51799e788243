"""What a bake depends on besides the world's arrays."""

from typing import Any

import bpy

from .read_world import rendered_objects

_IGNORED = {
    "rna_type",
    "select",
    "location",
    "location_absolute",
    "dimensions",
    "width",
    "height",
    "hide",
}
_IGNORED |= {prop.identifier for prop in bpy.types.ID.bl_rna.properties}


def _state(item: Any, depth: int = 0) -> list[object]:
    """The values in a light or world, its nodes included."""
    if isinstance(item, bpy.types.Image):
        return [item.filepath, item.is_dirty, item.packed_file and item.packed_file.data]
    state: list[object] = []
    for prop in item.bl_rna.properties if item is not None and depth < 8 else ():
        value = None if prop.identifier in _IGNORED else getattr(item, prop.identifier)
        if prop.identifier in ("nodes", "inputs", "outputs", "elements"):
            state += [_state(child, depth + 1) for child in value]
        elif prop.identifier in ("node_tree", "image", "color_ramp"):
            state.append(_state(value, depth + 1))
        elif prop.type not in ("POINTER", "COLLECTION"):
            state.append(
                tuple(value) if value is not None and getattr(prop, "is_array", False) else value
            )
    return state


def light_state(scene: bpy.types.Scene) -> list[object]:
    """What Cycles takes straight from the scene, past the arrays."""
    lamps = sorted(
        (item for item in rendered_objects(scene) if item.type == "LIGHT"),
        key=lambda item: item.name,
    )
    return [_state(scene.world), *(_state(lamp.data) for lamp in lamps)]
