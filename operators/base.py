"""What every operator shares: the scene it works on, and how it reports."""

import textwrap
from typing import Any

import bpy

from ..core.errors import WorldkilnError
from ..core.progress import Progress
from ..core.settings import Recipe
from ..pipeline import stages
from ..pipeline.stored_settings import stamp, stored_recipe
from ..pipeline.viewports import fit_viewports, show_materials, viewports_of
from ..scene.preview import source_of


def working_scene(context: Any) -> Any:
    """The artist's scene, also while the window shows its baked preview."""
    return source_of(context.scene) or context.scene


def open_viewports(context: Any) -> list[Any]:
    return viewports_of([context.screen] if context.screen else [])


def show_scene(context: Any, scene: Any) -> None:
    """Put a scene in the window, in Object Mode so that edited meshes are up to date."""
    if context.mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")
    if context.window and context.window.scene != scene:
        context.window.scene = scene


class Job(bpy.types.Operator):
    """Runs `run`, and turns its error and notices into reports."""

    bl_options = {"UNDO"}

    def run(self, context: Any, scene: Any, progress: Progress) -> str | None:
        """Do the work. Returns a line for the status bar."""
        raise NotImplementedError

    def execute(self, context: Any) -> set[Any]:
        scene, progress = working_scene(context), Progress()
        if context.window:
            context.window.cursor_set("WAIT")
        try:
            progress.cache = stages.disk_cache()
            summary = self.run(context, scene, progress)
        except (WorldkilnError, OSError) as error:
            # The popup neither wraps nor stays, so the sidebar shows the message too.
            scene.worldkiln.notices = message = str(error)
            self.report({"ERROR"}, message if bpy.app.background else textwrap.fill(message, 80))
            return {"CANCELLED"}
        finally:
            if context.window:
                context.window.cursor_set("DEFAULT")
            for area in context.screen.areas if context.screen else ():
                area.tag_redraw()
        stamp(scene)
        if summary:
            scene.worldkiln.notices = "\n".join(progress.notices)
            self.report({"INFO"}, summary)
        for notice in progress.notices:
            self.report({"WARNING"}, notice)
        return {"FINISHED"}


class Generate(Job):
    """A generator's operator sets `section`, `bl_idname`, `bl_label` and `bl_description`."""

    section = ""

    def generate(self, scene: Any, progress: Progress) -> Any:
        """Returns the collection that was made."""
        return stages.generate_world(scene, self.recipe(scene), progress)

    def recipe(self, scene: Any) -> Recipe:
        return stored_recipe(scene, self.section, sections=["lighting"])

    def run(self, context: Any, scene: Any, progress: Progress) -> str:
        show_scene(context, scene)
        names_before = set(scene.collection.children.keys())
        collection = self.generate(scene, progress)
        scene.worldkiln.generator = self.section
        scene.worldkiln.has_light, scene.worldkiln.light_is_stale = True, False
        context.view_layer.update()
        # Only the first time: an artist who generates again is comparing from a chosen spot.
        is_new = collection.name not in names_before
        # Plants alone stand on the artist's own ground, which is in view already.
        has_ground = any(getattr(item.data, "polygons", None) for item in collection.objects)
        fit_viewports(open_viewports(context), collection, frame=is_new and has_ground)
        for viewport in open_viewports(context):
            if is_new and viewport.shading.type == "SOLID":
                show_materials(viewport)
        return f"Generated {collection.name}"


class ChoosesFile(Job):
    """A job that starts with the file browser."""

    def invoke(self, context: Any, event: Any) -> set[Any]:
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}


class DismissNotices(Job):
    bl_idname = "worldkiln.dismiss_notices"
    bl_label = "Dismiss"
    bl_description = "Hide these notices"
    bl_options = {"INTERNAL"}

    def run(self, context: Any, scene: Any, progress: Progress) -> None:
        scene.worldkiln.notices = ""


CLASSES = (DismissNotices,)
