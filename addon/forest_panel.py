"""The Forest panel."""

from typing import Any

from ..operators.rows import fill_soon
from .growth_panels import growth_panels
from .panel import GeneratorPanel, SidebarPanel, draw_button, draw_settings, sub_panel


def _draw_if(is_used: bool, layout: Any, scene: Any, names: list[str]) -> None:
    column = layout.column()
    column.active = is_used
    draw_settings(column, scene, "forest", names)


class WORLDKILN_PT_forest(GeneratorPanel):
    bl_label = "Forest"
    section = "forest"

    def draw_for(self, layout: Any, context: Any, scene: Any) -> None:
        fill_soon(scene.worldkiln.forest, "species")  # so that its panel opens at full height
        draw_button(layout, "worldkiln.grow_forest", "OUTLINER_OB_CURVES")
        draw_settings(layout, scene, "forest", ["ground"])
        _draw_if(scene.worldkiln.forest.ground is None, layout, scene, ["size"])


def _draw_land(panel: SidebarPanel, layout: Any, context: Any, scene: Any) -> None:
    is_generated = scene.worldkiln.forest.ground is None
    _draw_if(is_generated, layout, scene, ["relief", "hill_size", "surround"])
    draw_settings(layout, scene, "forest", ["woods", "meadow_size"])


def _draw_planting(panel: SidebarPanel, layout: Any, context: Any, scene: Any) -> None:
    forest, column = scene.worldkiln.forest, layout.column()
    draw_settings(column, scene, "forest", ["density", "distribution"])
    _draw_if(forest.distribution == "ecological", column, scene, ["mixing"])
    draw_settings(column, scene, "forest", ["trees"])
    _draw_if(forest.trees == "variants", column, scene, ["variants"])


CLASSES = (
    WORLDKILN_PT_forest,
    sub_panel("forest", "Species", ["species"]),
    sub_panel("forest", "Land", _draw_land),
    sub_panel("forest", "Planting", _draw_planting),
    sub_panel("forest", "Undergrowth", ["shrubs", "ferns", "grass", "flowers", "rocks", "logs"]),
    *growth_panels("forest"),
)
