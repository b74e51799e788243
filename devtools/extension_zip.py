"""Builds the extension zip for this platform, with Blender's own extension tool."""

from __future__ import annotations

import json
import platform
import shutil
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from . import node
from .places import ROOT, cache_folder
from .process import DevError, once, output_of, run, say
from .pythons import BPY_FOR_PYTHON
from .shipped import copy_files, shipped_files
from .venvs import Venv

PLATFORMS_WITH_EMBREEX = ("linux-x64", "macos-arm64", "windows-x64")
# Packs get their copy of three.js from these; see export/viewer_files.py.
THREE_FILES = ("LICENSE", "build/three.module.js", "build/three.core.js")


def build(venv: Venv, out: Path) -> Path:
    """Write a validated zip into `out`. `venv` must hold bpy."""
    wheels = _embreex_wheels(venv) if this_platform() in PLATFORMS_WITH_EMBREEX else []
    if not wheels:
        say(f"embreex has no wheel for {this_platform()}; the add-on will use Blender's BVHTree")
    node.ensure_packages(venv)
    tool = [venv.python, extension_tool(venv.python)]
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch, "source")
        stage(source, wheels)
        stage_three(source)
        run(*tool, "build", "--source-dir", source, "--output-dir", scratch, "--split-platforms")
        (built,) = Path(scratch).glob("*.zip")
        run(*tool, "validate", built)
        out.mkdir(parents=True, exist_ok=True)
        return Path(shutil.copy(built, out))


def stage(folder: Path, wheels: Sequence[Path]) -> None:
    """Lay out the zip's contents in `folder`."""
    copy_files(ROOT, shipped_files(ROOT), folder)
    for wheel in wheels:
        copy_files(wheel.parent, [Path(wheel.name)], folder / "wheels")
    added = {"platforms": [this_platform()], "wheels": [f"./wheels/{w.name}" for w in wheels]}
    # Top-level keys must come before the first table. A JSON list of names is also TOML.
    lines = "".join(f"{key} = {json.dumps(value)}\n" for key, value in added.items())
    manifest = folder / "blender_manifest.toml"
    manifest.write_text(lines + manifest.read_text(encoding="utf-8"), encoding="utf-8")


def stage_three(folder: Path) -> None:
    copy_files(ROOT / "node_modules" / "three", map(Path, THREE_FILES), folder / "three")


def this_platform() -> str:
    """Blender's name for it."""
    system = {"win32": "windows", "darwin": "macos"}.get(sys.platform, "linux")
    return f"{system}-{'arm64' if platform.machine().lower() in ('arm64', 'aarch64') else 'x64'}"


def extension_tool(python: Path) -> Path:
    """The script behind `blender -c extension`, which the bpy wheel carries."""
    find_bpy = "import importlib.util; print(importlib.util.find_spec('bpy').origin)"
    if origin := output_of(python, "-c", find_bpy):
        for tool in Path(origin).parent.glob("*/scripts/addons_core/bl_pkg/cli/blender_ext.py"):
            return tool
    raise DevError(f"the bpy of {python} has no extension tool")


def _embreex_wheels(venv: Venv) -> list[Path]:
    """One for each Python that Blender comes with, in the version that the tests use."""
    version = output_of(
        venv.python, "-c", "import importlib.metadata as m; print(m.version('embreex'))"
    )
    folder = cache_folder() / f"embreex-{version}"

    def download() -> None:
        for python in BPY_FOR_PYTHON:
            options = ["--no-deps", "--only-binary=:all:", "--python-version", python]
            venv.pip("download", *options, "--dest", folder, f"embreex=={version}")

    once(folder / "downloaded.stamp", list(BPY_FOR_PYTHON), download)
    return sorted(folder.glob("*.whl"))
