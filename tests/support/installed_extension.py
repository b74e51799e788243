"""Inside the real Blender, makes `import worldkiln` give the extension installed from the zip."""

import importlib
import importlib.abc
import importlib.util
import os
import sys

PACKAGE = "worldkiln"
EXTENSION = f"bl_ext.user_default.{PACKAGE}"


def requested():
    """True in the Blender process that `dev.py test-blender` starts, and not in its parent."""
    return bool(os.environ.get("WORLDKILN_TEST_INSTALLED")) and "bpy" in sys.modules


class _Alias(importlib.abc.MetaPathFinder, importlib.abc.Loader):
    """Hands out the extension's own module objects, so no class or setting exists twice."""

    def find_spec(self, name, path=None, target=None):
        if name.partition(".")[0] != PACKAGE:
            return None
        return importlib.util.spec_from_loader(name, self)

    def exec_module(self, module):
        name = module.__name__
        sys.modules[name] = importlib.import_module(EXTENSION + name.removeprefix(PACKAGE))


def import_as_worldkiln():
    import bpy

    if EXTENSION not in bpy.context.preferences.addons or EXTENSION not in sys.modules:
        raise RuntimeError(f"{EXTENSION} is not enabled in this Blender")
    sys.meta_path.insert(0, _Alias())
