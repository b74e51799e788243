"""Every difference between the supported Blender versions."""

from typing import Any

import bpy


def relative_path_options() -> set[Any]:
    """From 4.5 a path property has to declare that it understands `//`."""
    return {"PATH_SUPPORTS_BLEND_RELATIVE"} if bpy.app.version >= (4, 5) else set()
