"""Tells setuptools to put the shipped files, and only those, into the wheel."""

from __future__ import annotations

import runpy
import shutil
from pathlib import Path

from setuptools.command.build_py import build_py

_HERE = Path(__file__).resolve().parent
_ROOT = _HERE.parent
# setuptools loads this file alone, outside its package, so a relative import would fail.
_shipped = runpy.run_path(str(_HERE / "shipped.py"))


class BuildShippedFiles(build_py):
    def run(self) -> None:
        if self.editable_mode:
            return
        package = Path(self.build_lib) / "worldkiln"
        shutil.rmtree(package, ignore_errors=True)  # an earlier build may hold deleted files
        _shipped["copy_files"](_ROOT, _shipped["shipped_files"](_ROOT), package)
        if (three := _ROOT / "node_modules" / "three").is_dir():
            _shipped["copy_files"](three, map(Path, _shipped["THREE_FILES"]), package / "three")

    def get_source_files(self) -> list[str]:
        """What a source distribution needs to build the same wheel."""
        shipped = [path.as_posix() for path in _shipped["shipped_files"](_ROOT)]
        return [*shipped, "devtools/shipped.py", "devtools/wheel_contents.py"]
