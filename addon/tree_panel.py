"""The Tree panel."""

from typing import Any

from .growth_panels import growth_panels
from .panel import GeneratorPanel, draw_button, draw_settings


class WORLDKILN_PT_tree(GeneratorPanel):
    bl_label = "Tree"
    section = "tree"

    def draw_for(self, layout: Any, context: Any, scene: Any) -> None:
        column = layout.column(align=True)
        draw_button(column, "worldkiln.grow_tree", "CURSOR")
        column.operator("worldkiln.keep_tree", icon="PINNED")
        draw_settings(layout, scene, "tree", ["species", "height", "lawn"])


CLASSES = (WORLDKILN_PT_tree, *growth_panels("tree", first_is_open=True))
