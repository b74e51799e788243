"""The Study panel: a survey route and a wayfinding task."""

from typing import Any

from ..core.study_settings import Point, Slide, Stop
from ..operators.rows import ACTIVE
from ..operators.study import POINTS, STOPS
from .fields import draw_fields, key_of
from .panel import SidebarPanel, draw_paragraph, draw_settings, sub_panel


def _draw_list(layout: Any, group: Any, name: str, add: str) -> Any:
    """Returns the selected row, if there is one."""
    key, rows, active = key_of(group, name), getattr(group, name), getattr(group, name + ACTIVE)
    side_by_side = layout.row()
    side_by_side.template_list("WORLDKILN_UL_rows", key, group, name, group, name + ACTIVE, rows=4)
    buttons = side_by_side.column(align=True)
    buttons.operator(add, text="", icon="ADD").key = key
    buttons.operator("worldkiln.remove_row", text="", icon="REMOVE").key = key
    buttons.separator()
    for step, icon in ((-1, "TRIA_UP"), (1, "TRIA_DOWN")):
        move = buttons.operator("worldkiln.move_row", text="", icon=icon)
        move.key, move.step = key, step
    return rows[active] if active < len(rows) else None


def _draw_places(layout: Any, group: Any, key: str) -> Any:
    name, is_stop = key.partition(".")[2], key == STOPS
    row = _draw_list(layout, group, name, "worldkiln.add_place")
    if any(other.object is None for other in getattr(group, name)):
        layout.operator("worldkiln.make_places", icon="EMPTY_ARROWS").key = key
    if row:
        own = [] if row.object else ["x", "y", "z", *["heading"] * is_stop]
        draw_fields(layout, row, Stop if is_stop else Point, ["object", *own])
    return row


def _draw_survey(panel: Any, layout: Any, context: Any, scene: Any) -> None:
    if stop := _draw_places(layout, scene.worldkiln.survey, STOPS):
        box = layout.box()
        box.label(text="Slides")
        if slide := _draw_list(box, stop, "slides", "worldkiln.add_row"):
            scale = ["low", "high", "low_label", "high_label"] * (slide.kind == "question")
            draw_fields(box, slide, Slide, ["text", "kind", "name", "button", *scale])
    layout.operator("worldkiln.load_slides", icon="IMPORT")
    names = ["questionnaire", "encoding", "longest_jump", "tutorial", "closing"]
    draw_settings(layout, scene, "survey", names)


def _draw_wayfinding(panel: Any, layout: Any, context: Any, scene: Any) -> None:
    group = scene.worldkiln.wayfinding
    draw_settings(layout, scene, "wayfinding", ["main_path"])
    if group.points or not group.main_path:
        _draw_places(layout, group, POINTS)
    names = ["time_limit", "sign_spacing", "off_path", "goal_radius"]
    draw_settings(layout, scene, "wayfinding", [*names, "guided_text", "unguided_text"])


class WORLDKILN_PT_study(SidebarPanel):
    bl_label = "Study"
    bl_options = {"DEFAULT_CLOSED"}

    def draw_for(self, layout: Any, context: Any, scene: Any) -> None:
        draw_paragraph(layout, context, "Put the 3D cursor on the ground, then press +.")


CLASSES = (
    WORLDKILN_PT_study,
    sub_panel("study", "Survey", _draw_survey, is_open=True),
    sub_panel("study", "Wayfinding", _draw_wayfinding),
)
