"""Drawing a setting of any kind from its declaration."""

from collections.abc import Iterable
from typing import Any

import bpy

from ..core.schema import Setting, settings_of
from ..operators.rows import ACTIVE, MISSING, fill_soon, setting_at


def key_of(group: Any, name: str) -> str:
    """A property's path from `scene.worldkiln`, such as `forest.species[2].weight`."""
    return f"{group.path_from_id()}.{name}".removeprefix("worldkiln.")


def draw_fields(
    layout: Any, group: Any, declared: type, names: Iterable[str] | None = None
) -> None:
    """The named settings of a section or a row, or all of them."""
    settings, column = settings_of(declared), layout.column()
    for name in settings if names is None else names:
        _draw_field(column, group, name, settings[name])


def _draw_field(layout: Any, group: Any, name: str, setting: Setting) -> None:
    label = group.bl_rna.properties[name].name
    if setting.kind == "files":
        draw_files(layout, group.id_data, key_of(group, name), f"Add {label}")
    elif setting.kind == "rows":
        _draw_rows(layout, group, name, setting)
    elif setting.kind == "choices":
        switches = layout.column(heading=label, align=True)
        for option in setting.options:
            switches.prop(getattr(group, name), option)
    elif setting.kind == "bool":
        row = layout.row()
        row.use_property_split = False  # half of a narrow sidebar would cut the label short
        row.prop(group, name)
    elif setting.kind == "preset":
        row = layout.row(align=True)
        row.prop(group, name, placeholder=setting.default)
        row.operator("worldkiln.pick_file", text="", icon="FILE_FOLDER").key = key_of(group, name)
    else:
        layout.prop(group, name)
        if getattr(group, name + MISSING, ""):
            row = layout.row()
            row.alert = True
            row.prop(group, name + MISSING)


def draw_files(layout: Any, scene: Any, key: str, add_text: str) -> None:
    column = layout.column(align=True)
    column.use_property_split = False
    for index, entry in enumerate(scene.worldkiln.path_resolve(key)):
        row = column.row(align=True)
        row.prop(entry, "path", text="")
        remove = row.operator("worldkiln.remove_file", text="", icon="X")
        remove.key, remove.index = key, index
    column.operator("worldkiln.add_files", text=add_text, icon="ADD").key = key


def _draw_rows(layout: Any, group: Any, name: str, setting: Setting) -> None:
    fill_soon(group, name)
    key, rows, active = key_of(group, name), getattr(group, name), getattr(group, name + ACTIVE)
    side_by_side = layout.row()
    side_by_side.template_list("WORLDKILN_UL_rows", key, group, name, group, name + ACTIVE, rows=4)
    buttons = side_by_side.column(align=True)
    buttons.operator("worldkiln.add_row", text="", icon="ADD").key = key
    of_a_row = buttons.column(align=True)
    of_a_row.enabled = bool(rows)
    of_a_row.operator("worldkiln.remove_row", text="", icon="REMOVE").key = key
    of_a_row.separator()
    for step, icon in ((-1, "TRIA_UP"), (1, "TRIA_DOWN")):
        move = of_a_row.operator("worldkiln.move_row", text="", icon=icon)
        move.key, move.step = key, step
    if active < len(rows):
        draw_fields(layout, rows[active], setting.row_type)


class WORLDKILN_UL_rows(bpy.types.UIList):
    """Each row by its first setting, and its second if that is a number or a colour."""

    def draw_item(  # type: ignore[override]
        self, context: Any, layout: Any, data: Any, item: Any, icon: int, owner: Any, active: str
    ) -> None:
        row_type = setting_at(key_of(owner, active.removesuffix(ACTIVE))).row_type
        layout.use_property_split = False
        for index, (name, setting) in enumerate(list(settings_of(row_type).items())[:2]):
            if setting.kind in ("int", "float", "color"):
                layout.prop(item, name, text="", emboss=setting.kind == "color")
            elif index == 0 and setting.kind == "preset":
                layout.label(text=bpy.path.basename(getattr(item, name)), translate=False)
            elif index == 0:
                layout.prop(item, name, text="", emboss=False)

    def draw_filter(self, context: Any, layout: Any) -> None:
        """Rows have no name to search or sort by."""


CLASSES = (WORLDKILN_UL_rows,)
