"""Running other programs, and skipping set-up steps that are already done."""

from __future__ import annotations

import hashlib
import subprocess
import sys
from collections.abc import Callable, Mapping
from pathlib import Path

from .places import ROOT


class DevError(Exception):
    """A job cannot go on. The message says what to do, and is shown without a traceback."""


def say(message: str) -> None:
    print(f"dev.py: {message}", file=sys.stderr, flush=True)


def status_of(*command: object, cwd: Path = ROOT, env: Mapping[str, str] | None = None) -> int:
    try:
        return subprocess.call([str(word) for word in command], cwd=cwd, env=env)
    except OSError as error:
        raise DevError(f"cannot run {command[0]}: {error.strerror}") from error


def run(*command: object, cwd: Path = ROOT, env: Mapping[str, str] | None = None) -> None:
    if status := status_of(*command, cwd=cwd, env=env):
        raise DevError(f"exit status {status} from: {' '.join(map(str, command))}")


def output_of(*command: object) -> str | None:
    """What the command prints, or None if it is absent or fails."""
    try:
        done = subprocess.run(
            [str(word) for word in command], capture_output=True, text=True, errors="replace"
        )
    except OSError:
        return None
    return done.stdout.strip() if done.returncode == 0 else None


def once(stamp: Path, inputs: object, step: Callable[[], None]) -> None:
    """Run `step` unless `stamp` records that it last finished with these same inputs."""
    digest = hashlib.sha256(repr(inputs).encode()).hexdigest()
    if stamp.is_file() and stamp.read_text() == digest:
        return
    stamp.unlink(missing_ok=True)
    step()
    stamp.write_text(digest)
