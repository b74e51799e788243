"""The Khronos glTF validator, run through Node.js."""

import json
import subprocess
from pathlib import Path

from . import tools


def validate_glb(path):
    """The validator's report. Its "issues" hold "numErrors", "numWarnings" and "messages"."""
    validator = tools.node_package("gltf-validator")
    script = Path(__file__).with_name("validate_gltf.cjs")
    done = subprocess.run(
        [tools.program("node"), script, validator, path], capture_output=True, encoding="utf-8"
    )
    assert done.returncode == 0, f"the validator could not read {path}:\n{done.stderr}"
    return json.loads(done.stdout)
