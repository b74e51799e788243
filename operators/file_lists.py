"""Adding to and removing from any setting that lists files, such as a texture pool."""

import os
from typing import Any

import bpy
from bpy import props

from ..core.errors import InputError
from ..core.progress import Progress
from ..core.recipe import all_settings
from ..pipeline.properties import full_path
from .base import ChoosesFile, Job


class AddFiles(ChoosesFile):
    bl_idname = "worldkiln.add_files"
    bl_label = "Add Images"
    bl_options = {"UNDO", "INTERNAL"}

    key: props.StringProperty(options={"HIDDEN"})
    directory: props.StringProperty(subtype="DIR_PATH", options={"HIDDEN"})
    files: props.CollectionProperty(
        type=bpy.types.OperatorFileListElement, options={"HIDDEN", "SKIP_SAVE"}
    )
    filter_image: props.BoolProperty(default=True, options={"HIDDEN"})
    filter_folder: props.BoolProperty(default=True, options={"HIDDEN"})

    @classmethod
    def description(cls, context: Any, properties: Any) -> str:
        setting = all_settings().get(properties.key)
        return setting.tooltip if setting else ""

    def run(self, context: Any, scene: Any, progress: Progress) -> None:
        paths = [os.path.join(self.directory, file.name) for file in self.files if file.name]
        if not paths:
            raise InputError("No file was selected. Select one or more images.")
        entries = scene.worldkiln.path_resolve(self.key)
        present = {full_path(entry.path) for entry in entries}
        for path in dict.fromkeys(paths):
            if full_path(path) not in present:
                entries.add().path = path


class RemoveFile(Job):
    bl_idname = "worldkiln.remove_file"
    bl_label = "Remove Image"
    bl_description = "Take this image off the list. The file is not deleted"
    bl_options = {"UNDO", "INTERNAL"}

    key: props.StringProperty()
    index: props.IntProperty()

    def run(self, context: Any, scene: Any, progress: Progress) -> None:
        scene.worldkiln.path_resolve(self.key).remove(self.index)


CLASSES = (AddFiles, RemoveFile)
