"""Runs the tests inside the real Blender, against the extension installed from its zip."""

from __future__ import annotations

import os
import re
import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path

from . import debian_blender, extension_zip, tiny_pack, venvs
from .places import cache_folder
from .process import DevError, once, output_of, run, say, status_of

# Window tests start a Blender of their own, so they run with the main tests.
SELECTION = "blender and not slow and not window and not browser"


def blender_program() -> Path:
    name = os.environ.get("WORLDKILN_BLENDER")
    if not name:
        return debian_blender.install()
    if found := shutil.which(name):
        return Path(found).absolute()
    raise DevError(f"WORLDKILN_BLENDER is {name}, which is not a program")


def _install(venv: venvs.Venv, blender: Path, folder: Path) -> dict[str, str]:
    """Into a user folder of its own, which the returned environment names."""
    env = {**venv.environ(), "BLENDER_USER_RESOURCES": str(folder)}
    archive, extension = extension_zip.build(venv, folder), [blender, "--command", "extension"]
    run(*extension, "validate", archive, env=env)
    run(*extension, "install-file", "--repo", "user_default", "--enable", archive, env=env)
    return env


def build_pack(venv: venvs.Venv) -> None:
    blender = blender_program()
    with tempfile.TemporaryDirectory() as scratch:
        env = _install(venv, blender, Path(scratch))
        tiny_pack.build([blender, "--command", "worldkiln"], Path(scratch), env)
    say("the installed zip built a pack")


def run_tests(venv: venvs.Venv, pytest_args: Sequence[str]) -> int:
    blender = blender_program()
    # pytest-blender takes over every pytest run, so it has an environment to itself.
    launcher = venvs.bare("real-blender")
    launcher.install_group("real-blender")
    # Appended, so that Blender's own numpy comes before the one that the test packages bring.
    add_packages = f"import sys; sys.path.append({str(_test_packages(launcher, blender))!r})"
    with tempfile.TemporaryDirectory() as scratch:
        env = {**_install(venv, blender, Path(scratch)), "WORLDKILN_TEST_INSTALLED": "1"}
        return status_of(
            *(launcher.python, "-P", "-W", "ignore:config.inicfg"),  # pytest-blender's own warning
            *("-m", "pytest", "--blender-executable", blender),
            *("-m", SELECTION, *pytest_args),
            *("--", "--python-exit-code", "1", "--python-expr", add_packages),
            env=env,
        )


def _test_packages(launcher: venvs.Venv, blender: Path) -> Path:
    """A folder with pytest and the other test packages, built for Blender's Python."""
    version = _python_version(blender)
    folder = cache_folder() / f"blender-packages-{version}"

    def install() -> None:
        say(f"installing the test packages for Blender's Python into {folder}")
        shutil.rmtree(folder, ignore_errors=True)
        options = ["--python-version", version, "--only-binary=:all:", "--target", folder]
        launcher.pip("install", *options, "--group", "test")

    once(folder / "installed.stamp", venvs.PYPROJECT.read_bytes(), install)
    return folder


def _python_version(blender: Path) -> str:
    ask = "import sys; print('python=%d.%d' % sys.version_info[:2])"
    answer = output_of(blender, "--background", "--factory-startup", "--python-expr", ask)
    if found := re.search(r"^python=(\S+)", answer or "", re.MULTILINE):
        return found[1]
    raise DevError(f"{blender} did not start. Run it by hand to see why.")
