"""The base of every panel, and drawing settings from their declarations."""

import textwrap
from collections.abc import Iterable
from typing import Any

import bpy

from ..core.schema import settings_of
from ..core.settings import SECTIONS
from ..operators.base import working_scene

# In pixels at an interface scale of 1.
_LETTER_WIDTH = 6.2
_MARGINS = 55


class SidebarPanel(bpy.types.Panel):
    """By default, draws the button of `operator` and then every setting of `section`."""

    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Worldkiln"
    section = ""
    operator = ""

    def draw(self, context: Any) -> None:
        self.layout.use_property_split = True
        self.layout.use_property_decorate = False
        self.draw_for(self.layout, context, working_scene(context))

    def draw_for(self, layout: Any, context: Any, scene: Any) -> None:
        if self.operator:
            draw_button(layout, self.operator)
        draw_settings(layout, scene, self.section)


def draw_button(layout: Any, operator: str, icon: str = "PLAY") -> None:
    row = layout.row()
    row.scale_y = 1.5
    row.operator(operator, icon=icon)


def draw_settings(
    layout: Any, scene: Any, section: str, names: Iterable[str] | None = None
) -> None:
    """The named settings of a section, or all of them."""
    declared = settings_of(SECTIONS[section])
    group = getattr(scene.worldkiln, section)
    column = layout.column()
    for name in declared if names is None else names:
        setting, label = declared[name], group.bl_rna.properties[name].name
        if setting.kind == "files":
            draw_files(column, scene, f"{section}.{name}", f"Add {label}")
        elif setting.kind == "choices":
            switches = column.column(heading=label, align=True)
            for option in setting.options:
                switches.prop(getattr(group, name), option)
        elif setting.kind == "bool":
            row = column.row()
            row.use_property_split = False  # half of a narrow sidebar would cut the label short
            row.prop(group, name)
        else:
            column.prop(group, name)


def draw_files(layout: Any, scene: Any, key: str, add_text: str) -> None:
    column = layout.column(align=True)
    column.use_property_split = False
    for index, entry in enumerate(scene.worldkiln.path_resolve(key)):
        row = column.row(align=True)
        row.prop(entry, "path", text="")
        remove = row.operator("worldkiln.remove_file", text="", icon="X")
        remove.key, remove.index = key, index
    column.operator("worldkiln.add_files", text=add_text, icon="ADD").key = key


def draw_paragraph(layout: Any, context: Any, text: str) -> None:
    """Labels do not wrap by themselves."""
    width = context.region.width / context.preferences.system.ui_scale - _MARGINS
    column = layout.column(align=True)
    column.scale_y = 0.8
    for line in textwrap.wrap(text, max(int(width / _LETTER_WIDTH), 12)):
        column.label(text=line, translate=False)
