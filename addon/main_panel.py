"""The top of the tab: the choice of generator, presets, recipes, the seed and notices."""

from typing import Any

import bpy

from .. import presets
from .panel import SidebarPanel, draw_paragraph


class WORLDKILN_MT_presets(bpy.types.Menu):
    bl_label = "Presets"
    bl_description = "Replace the settings with a preset's or a recipe file's, or save them"

    def draw(self, context: Any) -> None:
        for name in presets.files("recipes"):
            text = name.replace("_", " ").title()
            self.layout.operator("worldkiln.load_preset", text=text).preset = name
        self.layout.separator()
        self.layout.operator_context = "INVOKE_DEFAULT"
        self.layout.operator("worldkiln.load_recipe", text="Load Recipe...", icon="FILE_FOLDER")
        self.layout.operator("worldkiln.save_recipe", text="Save Recipe...", icon="FILE_TICK")


class WORLDKILN_PT_main(SidebarPanel):
    bl_label = "Worldkiln"

    def draw_for(self, layout: Any, context: Any, scene: Any) -> None:
        choices = layout.grid_flow(row_major=True, columns=3, even_columns=True, align=True)
        choices.use_property_split = False
        choices.prop(scene.worldkiln, "shown_generator", expand=True)
        layout.menu("WORLDKILN_MT_presets", text="Presets and Recipes", icon="PRESET")
        layout.prop(scene.worldkiln, "seed")
        if scene.worldkiln.notices:
            box = layout.box()
            header = box.row()
            header.label(text="Notices", icon="INFO")
            header.operator("worldkiln.dismiss_notices", text="", icon="X", emboss=False)
            for notice in scene.worldkiln.notices.splitlines():
                draw_paragraph(box, context, notice)


CLASSES = (WORLDKILN_MT_presets, WORLDKILN_PT_main)
