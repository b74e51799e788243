"""Thin operators: each reads the settings, calls one function and reports."""

from typing import Any

import bpy

from ..pipeline import cli, stored_settings
from . import (
    backdrop,
    background,
    baking,
    base,
    city,
    corridors,
    file_lists,
    garden,
    island,
    lighting,
    painting,
    recipes,
    rows,
    study,
    trees,
    viewing,
    zoning,
)

_MODULES = (
    base,
    background,
    recipes,
    file_lists,
    rows,
    city,
    zoning,
    trees,
    island,
    corridors,
    garden,
    study,
    painting,
    lighting,
    backdrop,
    baking,
    viewing,
)
_CLASSES = [cls for module in _MODULES for cls in module.CLASSES]
_commands: list[Any] = []


def register() -> None:
    stored_settings.register(on_edit=lighting.follow_edit)
    for cls in _CLASSES:
        bpy.utils.register_class(cls)
    scene_type: Any = bpy.types.Scene
    scene_type.worldkiln_layers = bpy.props.PointerProperty(type=city.LayerChoice)
    _commands.append(bpy.utils.register_cli_command("worldkiln", cli.run))


def unregister() -> None:
    background.stop()
    lighting.cancel_catch_up()
    rows.cancel_fill()
    viewing.server.stop()
    bpy.utils.unregister_cli_command(_commands.pop())
    delattr(bpy.types.Scene, "worldkiln_layers")
    for cls in reversed(_CLASSES):
        bpy.utils.unregister_class(cls)
    stored_settings.unregister()
