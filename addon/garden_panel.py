"""The Lawn panel, and the Garden panel that goes with any world."""

from typing import Any

from ..operators.base import working_scene
from .panel import GeneratorPanel, SidebarPanel, draw_paragraph, draw_settings


class WORLDKILN_PT_lawn(GeneratorPanel):
    bl_label = "Lawn"
    section = "lawn"
    operator = "worldkiln.generate_lawn"


class WORLDKILN_PT_garden(SidebarPanel):
    bl_label = "Garden"
    bl_options = {"DEFAULT_CLOSED"}

    def draw_header(self, context: Any) -> None:
        self.layout.prop(working_scene(context).worldkiln, "has_garden", text="")

    def draw_for(self, layout: Any, context: Any, scene: Any) -> None:
        hint = "People furnish this world in the viewer."
        if not scene.worldkiln.has_garden:
            hint = "Tick Garden to let people furnish this world in the viewer."
        draw_paragraph(layout, context, hint)
        column = layout.column()
        column.active = scene.worldkiln.has_garden
        draw_settings(column, scene, "garden")
        layout.operator("worldkiln.import_garden", text="Import Garden...", icon="IMPORT")


CLASSES = (WORLDKILN_PT_lawn, WORLDKILN_PT_garden)
