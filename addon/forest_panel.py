"""The Forest panel."""

from typing import Any

from ..operators.rows import fill_soon
from .growth_panels import growth_panels
from .panel import GeneratorPanel, draw_button, draw_settings, sub_panel


class WORLDKILN_PT_forest(GeneratorPanel):
    bl_label = "Forest"
    section = "forest"

    def draw_for(self, layout: Any, context: Any, scene: Any) -> None:
        fill_soon(scene.worldkiln.forest, "species")  # so that its panel opens at full height
        draw_button(layout, "worldkiln.grow_forest", "OUTLINER_OB_CURVES")
        draw_settings(layout, scene, "forest", ["ground", "size"])


CLASSES = (
    WORLDKILN_PT_forest,
    sub_panel("forest", "Species", ["species"]),
    sub_panel("forest", "Land", ["relief", "hill_size", "surround", "woods", "meadow_size"]),
    sub_panel("forest", "Planting", ["density", "distribution", "mixing", "trees", "variants"]),
    sub_panel("forest", "Undergrowth", ["shrubs", "ferns", "grass", "flowers", "rocks", "logs"]),
    *growth_panels("forest"),
)
