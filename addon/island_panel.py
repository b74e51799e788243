"""The Island panel."""

from typing import Any

from .panel import GeneratorPanel, draw_button, draw_settings, sub_panel
from .wording import NOISE, PATHS


class WORLDKILN_PT_island(GeneratorPanel):
    bl_label = "Island"
    section = "island"

    def draw_for(self, layout: Any, context: Any, scene: Any) -> None:
        draw_button(layout, "worldkiln.generate_island", "MOD_OCEAN")
        draw_settings(layout, scene, "island", ["size", "height"])


CLASSES = (
    WORLDKILN_PT_island,
    sub_panel("island", "Terrain", [*NOISE, "erosion", "cell", "height_image", "image_sea_level"]),
    sub_panel(
        "island", "Colors", ["ramp", "rock_slope", "rock_color", "shallow_color", "deep_color"]
    ),
    sub_panel("island", "Paths", ["paths", *PATHS]),
    sub_panel("island", "Items", ["items"], hint="Dropped along the paths."),
    sub_panel(
        "island",
        "Vegetation",
        ["vegetation", "distribution", "path_edges", "foliage", "tree_triangles", "variants"],
    ),
)
