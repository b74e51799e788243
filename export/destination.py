"""Putting a pack in place whole, or not at all."""

import json
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..core.errors import InputError, JobError

MANIFEST = "pack.json"
PACK_FORMAT = 1
_LITTER = {".DS_Store", "Thumbs.db", "desktop.ini"}


def read_manifest(folder: Path) -> dict[str, Any]:
    path = folder / MANIFEST
    try:
        manifest = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(
            f"{folder} is not a pack: {MANIFEST} cannot be read ({error.strerror}). "
            "Name the folder that `build` wrote."
        ) from error
    except ValueError as error:
        raise InputError(
            f"{path} is damaged: {error}. Build the pack again, into an empty folder."
        ) from error
    if (
        not isinstance(manifest, dict)
        or "worldkiln" not in str(manifest.get("versions"))
        or not isinstance(manifest.get("files"), dict)
    ):
        raise InputError(f"{path} was not written by Worldkiln. Name another folder.")
    if not isinstance(manifest.get("format"), int) or manifest["format"] > PACK_FORMAT:
        raise InputError(
            f"{path} has format {manifest.get('format')}; this Worldkiln reads up to "
            f"{PACK_FORMAT}. Update Worldkiln."
        )
    return manifest


def check_destination(folder: Path) -> None:
    """A pack may go where there is nothing, an empty folder, or another pack."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a folder for the pack.")
    if (folder / MANIFEST).exists():
        read_manifest(folder)
    elif folder.exists() and any(path.name not in _LITTER for path in folder.iterdir()):
        raise InputError(
            f"{folder} holds other files and is not a pack. Name a new or empty folder."
        )
    parent = next(path for path in folder.resolve().parents if path.exists())
    if not parent.is_dir() or not os.access(parent, os.W_OK):
        raise InputError(
            f"{folder} cannot be written, as {parent} is not a writable folder. Name another."
        )


def _carry_over(old: Path, new: Path) -> None:
    """Keep what the old pack did not list as its own: a user's notes, an engine's .meta files."""
    ours = {MANIFEST, *read_manifest(old)["files"]} if (old / MANIFEST).exists() else set()
    for path in old.rglob("*"):
        relative = path.relative_to(old)
        if (path.is_symlink() or path.is_file()) and relative.as_posix() not in ours:
            target = new / relative
            if target.exists():
                target = target.with_name(f"{target.stem} (yours){target.suffix}")
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(path, target, follow_symlinks=False)


@contextmanager
def staged(folder: Path) -> Iterator[Path]:
    """A folder beside the destination that takes its place if the block ends without an error."""
    folder = folder.resolve()
    new, old = (folder.with_name(f".{folder.name}.worldkiln-{state}") for state in ("new", "old"))
    try:
        if old.exists() and not folder.exists():  # a build was killed between the two renames
            old.rename(folder)
        check_destination(folder)
        for leftover in (new, old):
            shutil.rmtree(leftover, ignore_errors=True)
        new.mkdir(parents=True)
        yield new
        if folder.exists():
            _carry_over(folder, new)
            folder.rename(old)
        new.rename(folder)
        shutil.rmtree(old, ignore_errors=True)
    except OSError as error:
        if old.exists() and not folder.exists():
            old.rename(folder)
        raise JobError(
            f"The pack could not be written to {folder}: {error}. Any earlier pack is unchanged."
        ) from error
    finally:
        shutil.rmtree(new, ignore_errors=True)
