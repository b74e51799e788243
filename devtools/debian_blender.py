"""Installs Debian's Blender in a chroot, for Linux machines that have none new enough."""

from __future__ import annotations

import shutil
import sys
from pathlib import Path

from . import system
from .places import cache_folder
from .process import DevError, once, run, say

SUITE = "trixie"  # chroot_blender.sh names it too
# Node.js is there for tests that run the glTF validator from inside Blender.
PACKAGES = (
    *("blender", "python3-numpy", "python3-requests"),
    *("libgl1-mesa-dri", "libglx-mesa0", "nodejs"),
)


def install() -> Path:
    """A program that behaves as `blender`. Takes 2 GB and a few minutes the first time."""
    if sys.platform != "linux" or not system.is_root():
        raise DevError(
            "Debian's Blender can only be installed on Linux, as root. Set WORLDKILN_BLENDER "
            "to your own Blender program (4.2 or later) instead."
        )
    chroot = cache_folder() / SUITE
    chroot.mkdir(parents=True, exist_ok=True)
    once(chroot / "bootstrapped.stamp", SUITE, lambda: _bootstrap(chroot))
    once(chroot / "packages.stamp", PACKAGES, lambda: _install_packages(chroot))
    wrapper = cache_folder() / "blender"
    shutil.copyfile(Path(__file__).with_name("chroot_blender.sh"), wrapper)
    wrapper.chmod(0o755)
    return wrapper


def _bootstrap(chroot: Path) -> None:
    if not shutil.which("debootstrap") and not system.apt_install(["debootstrap"]):
        raise DevError("install debootstrap, or set WORLDKILN_BLENDER to your own Blender program")
    say(f"installing Debian {SUITE} into {chroot}")
    shutil.rmtree(chroot)  # debootstrap cannot resume a run that was cut short
    mirror = system.debian_mirror()
    run("debootstrap", "--variant=minbase", SUITE, chroot, *([mirror] if mirror else []))


def _install_packages(chroot: Path) -> None:
    say(f"installing Blender into {chroot}")
    inside = ["chroot", chroot, "env", "DEBIAN_FRONTEND=noninteractive", "LC_ALL=C.UTF-8"]
    apt = [*inside, "apt-get", "-qq", "-o", "Dpkg::Options::=--force-unsafe-io"]
    run(*inside, "dpkg", "--configure", "--pending")
    run(*apt, "update")
    run(*apt, "install", "-y", "--no-install-recommends", *PACKAGES)
    run(*apt, "clean")
    run(*inside, "ln", "-sf", "/proc/self/mounts", "/etc/mtab")  # Blender warns without it
