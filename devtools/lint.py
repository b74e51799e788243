"""ruff on everything and mypy on the source, in an environment with bpy's stubs but no bpy."""

from __future__ import annotations

import tempfile
from pathlib import Path

from . import venvs
from .places import ROOT
from .shipped import copy_files, shipped_files


def check() -> int:
    venv = venvs.bare("lint")
    venv.install_group("lint")
    statuses = [
        venv.run_module("ruff", "check", "--output-format=concise", "."),
        venv.run_module("ruff", "format", "--check", "--output-format=concise", "."),
        _mypy(venv),
    ]
    return int(any(statuses))


def _mypy(venv: venvs.Venv) -> int:
    """Checks a copy, as mypy names a package after its folder and a checkout's may be anything."""
    source = [path for path in shipped_files(ROOT) if path.suffix == ".py"]
    tooling = [Path("dev.py"), *(path.relative_to(ROOT) for path in ROOT.glob("devtools/*.py"))]
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        copy_files(ROOT, source, scratch / "worldkiln")
        copy_files(ROOT, tooling, scratch)
        options = ["--config-file", venvs.PYPROJECT, "--cache-dir", venv.folder / "mypy-cache"]
        files = [*(Path("worldkiln", path) for path in source), *tooling]
        return venv.run_module("mypy", *options, *files, cwd=scratch)
