"""The sub-panels of every generator that grows trees."""

from typing import Any

from .panel import SidebarPanel, draw_factor, draw_settings, sub_panel

# Each switch, and the settings besides its strength that mean nothing without it.
_SURROUNDINGS = {"shadow": [], "wind": ["wind_bearing"], "collision": ["obstacles"]}
_SHAPE = ("progressive", "upward", "twist", "taper")


def _draw_surroundings(panel: SidebarPanel, layout: Any, context: Any, scene: Any) -> None:
    for name, details in _SURROUNDINGS.items():
        draw_factor(layout, scene, panel.section, name, details)


def _draw_shape(panel: SidebarPanel, layout: Any, context: Any, scene: Any) -> None:
    column = layout.column()
    for name in _SHAPE:
        draw_factor(column, scene, panel.section, name)
    draw_settings(layout, scene, panel.section, ["clear_trunk", "min_radius"])


def growth_panels(section: str, first_is_open: bool = False) -> tuple[type, ...]:
    mesh = ["foliage", "triangles", "mid_triangles", "far_triangles"]
    return (
        sub_panel(section, "Surroundings", _draw_surroundings, is_open=first_is_open),
        sub_panel(section, "Shape", _draw_shape),
        sub_panel(section, "Mesh", mesh),
    )
