"""Generate Island."""

from .generating import Generate


class GenerateIsland(Generate):
    bl_idname = "worldkiln.generate_island"
    bl_label = "Generate Island"
    bl_description = "Make an island with its sea, paths and plants, replacing the last one"
    section = "island"


CLASSES = (GenerateIsland,)
