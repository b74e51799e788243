"""Registration, and the sidebar's panels."""

import bpy

from .. import operators
from . import (
    city_panel,
    corridors_panel,
    fields,
    forest_panel,
    garden_panel,
    island_panel,
    main_panel,
    object_panel,
    output_panels,
    preferences,
    study_panel,
    tree_panel,
)

# In the order of the sidebar: generators go between the main panel and the output panels.
_MODULES = (
    fields,
    main_panel,
    city_panel,
    tree_panel,
    forest_panel,
    island_panel,
    corridors_panel,
    garden_panel,
    study_panel,
    output_panels,
    object_panel,
    preferences,
)
_CLASSES = [cls for module in _MODULES for cls in module.CLASSES]


def register() -> None:
    operators.register()
    for cls in _CLASSES:
        bpy.utils.register_class(cls)


def unregister() -> None:
    for cls in reversed(_CLASSES):
        bpy.utils.unregister_class(cls)
    operators.unregister()
