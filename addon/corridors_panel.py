"""The Corridors panel."""

from typing import Any

from .panel import GeneratorPanel, draw_button, draw_settings, sub_panel


class WORLDKILN_PT_corridors(GeneratorPanel):
    bl_label = "Corridors"
    section = "corridors"

    def draw_for(self, layout: Any, context: Any, scene: Any) -> None:
        draw_button(layout, "worldkiln.generate_corridors", "MOD_BUILD")
        draw_settings(
            layout, scene, "corridors", ["area", "room_size", "width", "ceiling", "rooms"]
        )
        layout.operator("worldkiln.floor_plan", icon="IMAGE")


CLASSES = (
    WORLDKILN_PT_corridors,
    sub_panel("corridors", "Links", ["loops", "endless", "variants", "keep_way_back", "graph"]),
    sub_panel("corridors", "Rooms", ["types", "targets", "target_object"]),
)
