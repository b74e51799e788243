"""Finds a Python that has a bpy wheel."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from pathlib import Path

from .process import DevError, output_of

# The first is the default. Each is a long-term release that pyproject.toml allows.
BPY_FOR_PYTHON = {"3.11": "4.5", "3.13": "5.2"}

_DESCRIBE = "import sys; print('%d.%d' % sys.version_info[:2], sys.executable)"


def find(version: str | None = None) -> tuple[str, Path]:
    """The version and program of the Python asked for, else this one, else any that fits."""
    running = f"{sys.version_info.major}.{sys.version_info.minor}"
    wanted = [version] if version else list(BPY_FOR_PYTHON)
    if running in wanted:
        return running, Path(sys.executable)
    for each in wanted:
        for command in _candidates(each):
            found, _, program = (output_of(*command, "-c", _DESCRIBE) or "").partition(" ")
            if found == each:
                return each, Path(program)
    raise DevError(
        f"Blender's bpy module needs Python {' or '.join(wanted)}, and this is {running}. "
        f"Install it from python.org, with `uv python install {wanted[0]}` or with "
        f"`pyenv install {wanted[0]}`, then run this command again."
    )


def _candidates(version: str) -> Iterator[list[str]]:
    yield [f"python{version}"]
    yield ["py", f"-{version}"]
    if pyenv := output_of("pyenv", "root"):
        for program in sorted(Path(pyenv).glob(f"versions/{version}.*/bin/python")):
            yield [str(program)]
    if program_from_uv := output_of("uv", "python", "find", version):
        yield [program_from_uv]
