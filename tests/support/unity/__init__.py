"""Compiling and running a pack's C# and HLSL without Unity."""

import json
import shutil
import subprocess
from pathlib import Path

from ..tools import program

HERE = Path(__file__).parent
_URP = "Packages/com.unity.render-pipelines.universal/ShaderLibrary/Core.hlsl"


def _run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def compile_cs(target, sources, references=(), strict=True):
    kind = "library" if target.suffix == ".dll" else "exe"
    options = [f"-target:{kind}", f"-out:{target}", "-warnaserror" if strict else "-warn:0"]
    _run(program("mcs"), *options, *(f"-r:{path}" for path in references), *sources)
    return target


def compile_stubs(folder):
    engine = compile_cs(folder / "UnityEngine.dll", [HERE / "UnityEngine.cs"], strict=False)
    editor = compile_cs(folder / "UnityEditor.dll", [HERE / "UnityEditor.cs"], [engine], False)
    return engine, editor


def open_project(project, stubs):
    """Compiles every script that belongs to no assembly definition, and starts them."""
    owned = [path.parent for path in project.rglob("*.asmdef")]
    sources = [p for p in project.rglob("*.cs") if not any(map(p.is_relative_to, owned))]
    startup = compile_cs(stubs[0].with_name("Startup.exe"), [*sources, HERE / "Startup.cs"], stubs)
    _run(program("mono"), startup, cwd=project)


def drive(driver, command, folder, cases=None):
    lines = _run(program("mono"), driver, command, folder, input=json.dumps(cases))
    return [json.loads(line) for line in lines.splitlines()]


def compile_hlsl(shaders, name, entry, keywords, scratch):
    """Returns what the entry point reads, by glslang's reflection."""
    shutil.copytree(shaders, scratch, dirs_exist_ok=True)
    (scratch / _URP).parent.mkdir(parents=True, exist_ok=True)
    shutil.copy(HERE / "Core.hlsl", scratch / _URP)
    stage = {"Vertex": "vert", "Fragment": "frag"}[entry]
    options = ["-D", "-V", "-q", "--amb", "--aml", "-S", stage, "-e", entry, "-o", "out.spv"]
    defines = [f"-D{keyword}" for keyword in keywords]
    return _run(program("glslangValidator"), *options, *defines, name, cwd=scratch)
