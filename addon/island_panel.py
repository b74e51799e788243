"""The Island panel."""

from typing import Any

from .panel import GeneratorPanel, draw_button, draw_settings, sub_panel


class WORLDKILN_PT_island(GeneratorPanel):
    bl_label = "Island"
    section = "island"

    def draw_for(self, layout: Any, context: Any, scene: Any) -> None:
        draw_button(layout, "worldkiln.generate_island", "MOD_OCEAN")
        draw_settings(layout, scene, "island", ["size", "height"])


_TERRAIN = [
    "granularity",
    "octaves",
    "persistence",
    "lacunarity",
    "ridges",
    "warp",
    "erosion",
    "cell",
]
_PATHS = [
    "paths",
    "path_span",
    "land_margin",
    "water_reach",
    "waypoints",
    "deviation",
    "path_slope",
]
CLASSES = (
    WORLDKILN_PT_island,
    sub_panel("island", "Terrain", [*_TERRAIN, "height_image", "image_sea_level"]),
    sub_panel(
        "island", "Colours", ["ramp", "rock_slope", "rock_color", "shallow_color", "deep_color"]
    ),
    sub_panel("island", "Paths", [*_PATHS, "side_paths", "path_width", "path_color", "attempts"]),
    sub_panel("island", "Items", ["items"]),
    sub_panel(
        "island",
        "Vegetation",
        ["vegetation", "distribution", "path_edges", "foliage", "tree_triangles", "variants"],
    ),
)
