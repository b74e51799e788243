"""The Corridors panel."""

from typing import Any

from .panel import (
    GeneratorPanel,
    SidebarPanel,
    draw_button,
    draw_paragraph,
    draw_settings,
    sub_panel,
)


class WORLDKILN_PT_corridors(GeneratorPanel):
    bl_label = "Corridors"
    section = "corridors"

    def draw_for(self, layout: Any, context: Any, scene: Any) -> None:
        draw_button(layout, "worldkiln.generate_corridors", "MOD_BUILD")
        draw_settings(
            layout, scene, "corridors", ["area", "room_size", "width", "ceiling", "rooms"]
        )
        layout.operator("worldkiln.floor_plan", text="Floor Plan...", icon="IMAGE")


def _draw_links(panel: SidebarPanel, layout: Any, context: Any, scene: Any) -> None:
    draw_settings(layout, scene, "corridors", ["loops", "variants", "endless", "keep_way_back"])
    draw_paragraph(layout, context, "Your own links, in place of random ones:")
    draw_settings(layout, scene, "corridors", ["graph"])


CLASSES = (
    WORLDKILN_PT_corridors,
    sub_panel("corridors", "Rooms", ["types", "targets", "target_object"]),
    sub_panel("corridors", "Links", _draw_links),
)
