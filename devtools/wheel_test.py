"""Installs the built wheel in an environment of its own and builds a pack outside the checkout."""

from __future__ import annotations

import shutil
import tempfile
from pathlib import Path

from . import release, system, tiny_pack, venvs
from .process import DevError, run, say


def build_pack(python: str | None) -> None:
    system.ensure_bpy_libraries()
    venv = venvs.bare("wheel", python)
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        wheel = release.build_wheel(venv, scratch)
        venv.pip("install", "--force-reinstall", "--no-deps", wheel)  # the version may be the same
        venv.pip("install", wheel)
        command = shutil.which("worldkiln", path=venv.scripts)
        if not command:
            raise DevError("the wheel did not install the worldkiln command")
        script = "from worldkiln import api; assert api.plan('town')['city']['tiles']"
        run(venv.python, "-c", script, cwd=scratch, env=venv.environ())
        tiny_pack.build([command], scratch, venv.environ())
    say("the installed wheel built a pack")
