"""Everything that a release holds: a zip for each platform, the wheel, and their checksums."""

from __future__ import annotations

import hashlib
import shutil
import tempfile
from pathlib import Path

from . import extension_zip, node
from .places import ROOT
from .venvs import Venv


def build_wheel(venv: Venv, out: Path) -> Path:
    node.ensure_packages(venv)  # wheel_contents.py takes three.js from them
    with tempfile.TemporaryDirectory() as scratch:
        venv.pip("wheel", "--no-deps", "--wheel-dir", scratch, ROOT)
        (wheel,) = Path(scratch).glob("*.whl")
        out.mkdir(parents=True, exist_ok=True)
        return Path(shutil.copy(wheel, out))


def build(venv: Venv, out: Path) -> list[Path]:
    files = [*extension_zip.build_all(venv, out, list(extension_zip.WHEEL_TAGS))]
    files.append(build_wheel(venv, out))
    sums = (f"{hashlib.sha256(path.read_bytes()).hexdigest()}  {path.name}\n" for path in files)
    (out / "SHA256SUMS").write_bytes("".join(sums).encode())
    return [*files, out / "SHA256SUMS"]
