"""Installs the built wheel in an environment of its own and builds a pack outside the checkout."""

from __future__ import annotations

import shutil
import tempfile
from pathlib import Path

from . import system, venvs
from .places import ROOT
from .process import DevError, run, say

# A main layer as people paint it: a legend of road, house and park above a map of three tiles.
_WRITE_LAYER = """
import sys, numpy, pathlib
from worldkiln.core.png import encode_png
colors = numpy.array([[255, 255, 255], [0, 0, 0], [255, 0, 0], [0, 255, 0]], numpy.uint8)
pathlib.Path(sys.argv[1]).write_bytes(encode_png(colors[[[1, 2, 3, 0], [2, 1, 3, 0]]]))
"""


def build_pack(python: str | None) -> None:
    system.ensure_bpy_libraries()
    venv = venvs.bare("wheel", python)
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        venv.pip("wheel", "--no-deps", "--wheel-dir", scratch, ROOT)
        (wheel,) = scratch.glob("*.whl")
        venv.pip("install", "--force-reinstall", "--no-deps", wheel)  # the version may be the same
        venv.pip("install", wheel)
        _build_tiny_pack(venv, scratch)
    say("the installed wheel built a pack")


def _build_tiny_pack(venv: venvs.Venv, folder: Path) -> None:
    command = shutil.which("worldkiln", path=venv.scripts)
    if not command:
        raise DevError("the wheel did not install the worldkiln command")
    (folder / "tiny").mkdir()
    for step in (
        [venv.python, "-c", _WRITE_LAYER, "tiny/main.png"],
        [venv.python, "-m", "worldkiln", "presets"],
        [command, "build", "tiny", "--out", "pack", "--quality", "draft"],
        [command, "check", "pack"],
    ):
        run(*step, cwd=folder, env=venv.environ())
    if not (folder / "pack" / "gltf" / "scene.glb").is_file():
        raise DevError("the pack has no gltf/scene.glb")
