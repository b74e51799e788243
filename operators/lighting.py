"""Keeping the scene's sun and sky in step with the Light panel."""

from typing import Any

import bpy

from ..core.progress import Progress
from ..pipeline import stages
from ..pipeline.stored_settings import stored_recipe
from .base import Job

_REST_SECONDS = 0.3


def apply_light(scene: Any, progress: Progress) -> None:
    stages.apply_lighting(scene, stored_recipe(scene, sections=["lighting"]).lighting, progress)
    scene.worldkiln.has_light, scene.worldkiln.light_is_stale = True, False


def catch_up(scene: Any, progress: Progress) -> None:
    """Baking reads the scene, so changed settings have to reach the sun and sky before it."""
    if scene.worldkiln.light_is_stale:
        apply_light(scene, progress)


def _catch_up_everywhere() -> None:
    for scene in bpy.data.scenes:
        catch_up(scene, Progress())


def cancel_catch_up() -> None:
    if bpy.app.timers.is_registered(_catch_up_everywhere):
        bpy.app.timers.unregister(_catch_up_everywhere)


def follow_edit(scene: Any, section: str) -> None:
    """Painting the sky takes about a second, so wait until a dragged slider comes to rest."""
    if section != "lighting" or not scene.worldkiln.has_light:
        return
    scene.worldkiln.light_is_stale = True
    if bpy.app.background:  # where timers never run
        catch_up(scene, Progress())
    else:
        cancel_catch_up()
        bpy.app.timers.register(_catch_up_everywhere, first_interval=_REST_SECONDS)


class ApplyLight(Job):
    bl_idname = "worldkiln.apply_light"
    bl_label = "Apply Sun and Sky"
    bl_description = "Add Worldkiln's sun and sky, or reset them to these settings"

    def run(self, context: Any, scene: Any, progress: Progress) -> str:
        apply_light(scene, progress)
        return "Applied the sun and sky"


CLASSES = (ApplyLight,)
