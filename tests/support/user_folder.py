"""A Blender user folder that holds this checkout as an extension, apart from the real one."""

import os
import shutil

from . import ROOT

ENABLE = ["--addons", "bl_ext.user_default.worldkiln"]
_LEFT_OUT = (".*", "__pycache__", "tests", "docs", "node_modules", "dist", "out", "build", "wheels")


def environment_with_extension(folder):
    extension = folder / "extensions" / "user_default" / "worldkiln"
    shutil.copytree(ROOT, extension, ignore=shutil.ignore_patterns(*_LEFT_OUT))
    return os.environ | {"BLENDER_USER_RESOURCES": str(folder)}
