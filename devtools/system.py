"""System packages on Linux: installed where apt can, and named where it cannot."""

from __future__ import annotations

import ctypes
import os
import shutil
import sys
from collections.abc import Sequence

from .process import DevError, output_of, say, status_of

# What the bpy wheel links to but does not carry, and the Debian package of each.
BPY_LIBRARIES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libICE.so.6": "libice6",
    "libSM.so.6": "libsm6",
    "libX11.so.6": "libx11-6",
    "libXext.so.6": "libxext6",
    "libXfixes.so.3": "libxfixes3",
    "libXi.so.6": "libxi6",
    "libXrender.so.1": "libxrender1",
    "libXxf86vm.so.1": "libxxf86vm1",
    "libxkbcommon.so.0": "libxkbcommon0",
}


def is_root() -> bool:
    return sys.platform != "win32" and os.geteuid() == 0


def apt_install(packages: Sequence[str]) -> bool:
    """False where there is no apt, no right to use it, or the install fails."""
    if not shutil.which("apt-get") or not (is_root() or shutil.which("sudo")):
        return False
    say(f"installing system packages: {' '.join(packages)}")
    sudo = [] if is_root() else ["sudo"] if sys.stdin.isatty() else ["sudo", "--non-interactive"]
    apt = [*sudo, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
    status_of(*apt, "update")  # one broken source need not stop the install
    return status_of(*apt, "install", "-y", "--no-install-recommends", *packages) == 0


def ensure_bpy_libraries() -> None:
    if sys.platform != "linux":
        return
    missing = {name: package for name, package in BPY_LIBRARIES.items() if not _loads(name)}
    if missing and not apt_install(list(missing.values())):
        raise DevError(
            f"bpy needs these system libraries: {', '.join(missing)}. Install them with your "
            f"package manager; on Debian or Ubuntu: sudo apt install {' '.join(missing.values())}"
        )


def debian_mirror() -> str | None:
    """The Debian mirror that this machine's apt uses, if it uses one."""
    listing = output_of("apt-get", "indextargets", "--format", "$(REPO_URI)", "Label: Debian")
    return listing.split()[0] if listing else None


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True
