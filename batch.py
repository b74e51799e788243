"""`blender -b -P batch.py -- COMMAND ...` runs the command line with no add-on installed."""

import importlib
import importlib.util
import sys
import traceback
from pathlib import Path
from types import ModuleType

# A name of its own, so that an installed Worldkiln is neither used nor replaced.
PACKAGE = "worldkiln_batch"


def _import_command_line() -> ModuleType:
    """Load the package beside this file, whatever its folder is called."""
    location = Path(__file__).resolve().with_name("__init__.py")
    spec = importlib.util.spec_from_file_location(PACKAGE, location)
    assert spec and spec.loader
    sys.modules[PACKAGE] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules[PACKAGE])
    return importlib.import_module(f"{PACKAGE}.pipeline.cli")


def main() -> None:
    bpy = sys.modules.get("bpy")
    if bpy and not bpy.app.background:
        raise RuntimeError("batch.py replaces the open file and quits: start Blender with -b")
    try:
        cli = _import_command_line()
    except Exception:
        traceback.print_exc()
        sys.exit(1)  # Blender exits with 0 after an uncaught exception.
    cli.main(sys.argv[sys.argv.index("--") + 1 :] if "--" in sys.argv else [])


if __name__ == "__main__":
    main()
