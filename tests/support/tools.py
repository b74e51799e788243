"""Outside programs that tests need. A missing one skips the test, but fails it in CI."""

import os
import shutil
import sys
from pathlib import Path

import pytest

from . import ROOT, installed_extension


def missing(reason):
    if os.environ.get("CI"):
        pytest.fail(reason, pytrace=False)
    pytest.skip(reason)


def program(*names):
    """The path of the first of these programs that is on PATH."""
    for name in names:
        if found := shutil.which(name):
            return Path(found)
    if installed_extension.requested():  # that Blender may be in a chroot; the main run has it
        pytest.skip(f"{names[0]} is out of this Blender's reach")
    return missing(f"{names[0]} is not installed")


def real_blender():
    if installed_extension.requested():
        return Path(sys.modules["bpy"].app.binary_path)
    name = os.environ.get("WORLDKILN_BLENDER")
    if not name:
        missing("set WORLDKILN_BLENDER to a Blender program, 4.2 or later")
    found = shutil.which(name)
    if not found:
        pytest.fail(f"WORLDKILN_BLENDER is {name}, which is not a program", pytrace=False)
    return Path(found).absolute()


def node_package(name):
    """The folder of a package that package.json pins."""
    folder = ROOT / "node_modules" / name
    if not folder.is_dir():
        missing(f"{name} is not installed: install Node.js, then run `python dev.py test`")
    return folder
