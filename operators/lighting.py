"""Keeping the scene's sun and sky in step with the Light panel."""

from typing import Any

from ..core.progress import Progress
from ..pipeline import stages
from ..pipeline.stored_settings import stored_recipe
from .base import Job


def apply_light(scene: Any, progress: Progress) -> None:
    stages.apply_lighting(scene, stored_recipe(scene, sections=["lighting"]).lighting, progress)
    scene.worldkiln.has_light = True


def follow_edit(scene: Any, section: str) -> None:
    """Baking reads the scene, so a changed setting has to reach the sun and sky at once."""
    if section == "lighting" and scene.worldkiln.has_light:
        apply_light(scene, Progress())


class ApplyLight(Job):
    bl_idname = "worldkiln.apply_light"
    bl_label = "Apply Sun and Sky"
    bl_description = "Add Worldkiln's sun and sky, or reset them to these settings"

    def run(self, context: Any, scene: Any, progress: Progress) -> str:
        apply_light(scene, progress)
        return "Applied the sun and sky"


CLASSES = (ApplyLight,)
