"""The virtual environments that jobs run in, kept in the cache folder."""

from __future__ import annotations

import os
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path

from . import pythons, system
from .places import ROOT, cache_folder
from .process import DevError, once, output_of, run, say, status_of

PYPROJECT = ROOT / "pyproject.toml"


@dataclass(frozen=True)
class Venv:
    folder: Path

    @property
    def scripts(self) -> Path:
        return self.folder / ("Scripts" if sys.platform == "win32" else "bin")

    @property
    def python(self) -> Path:
        return self.scripts / ("python.exe" if sys.platform == "win32" else "python")

    def environ(self) -> dict[str, str]:
        """As if activated, and with no outside PYTHONPATH to bring in other packages."""
        env = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        env["PATH"] = f"{self.scripts}{os.pathsep}{env.get('PATH', '')}"
        return env

    def run_module(self, module: str, *args: object, cwd: Path = ROOT) -> int:
        # -P keeps the checkout's folders (core, export, ...) from being top-level packages.
        return status_of(self.python, "-P", "-m", module, *args, cwd=cwd, env=self.environ())

    def pip(self, command: str, *args: object) -> None:
        # setuptools warns at length about any editable install that uses package-dir.
        python = [self.python, "-W", "ignore:Editable installation"]
        run(*python, "-m", "pip", command, "--quiet", *args, env=self.environ())

    def install_group(self, group: str) -> None:
        def install() -> None:
            say(f"installing the {group} tools into {self.folder}")
            self.pip("install", "--group", group)

        once(self.folder / f"{group}.stamp", PYPROJECT.read_bytes(), install)


def bare(name: str, python: str | None = None) -> Venv:
    """An environment with pip alone. It is made again if its Python has gone."""
    version, program = pythons.find(python)
    venv = Venv(cache_folder() / f"{name}-{version}")
    if output_of(venv.python, "-c", "") is None:
        shutil.rmtree(venv.folder, ignore_errors=True)
    once(venv.folder / "made.stamp", version, lambda: _create(venv, version, program))
    return venv


def with_checkout(python: str | None = None) -> Venv:
    """An environment with bpy, in which `worldkiln` is this checkout."""
    system.ensure_bpy_libraries()
    venv = bare("bpy", python)

    def install() -> None:
        say(f"installing the checkout and bpy (400 MB the first time) into {venv.folder}")
        bpy = pythons.BPY_FOR_PYTHON[pythons.find(python)[0]]
        venv.pip("install", "--editable", ROOT, f"bpy=={bpy}.*")

    once(venv.folder / "checkout.stamp", (str(ROOT), PYPROJECT.read_bytes()), install)
    return venv


def for_tests(python: str | None = None) -> Venv:
    venv = with_checkout(python)
    venv.install_group("test")
    venv.install_group("build")
    venv.install_group("cluster")
    once(venv.folder / "compiled-tried.stamp", PYPROJECT.read_bytes(), lambda: _try_compiled(venv))
    return venv


def _try_compiled(venv: Venv) -> None:
    try:
        venv.install_group("compiled")
    except DevError:
        say("the `noise` package did not compile, so the test that compares with it will skip")


def _create(venv: Venv, version: str, program: Path) -> None:
    # Debian and Ubuntu split this part off their Python.
    package = f"python{version}-venv"
    if output_of(program, "-c", "import ensurepip") is None and not system.apt_install([package]):
        raise DevError(f"{program} cannot make virtual environments. Install {package}.")
    run(program, "-m", "venv", "--clear", venv.folder)
    venv.pip("install", "pip>=25.1")  # the first that reads [dependency-groups]
