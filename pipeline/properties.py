"""Blender properties made from setting declarations, and their values in both directions."""

import math
import os
import zlib
from collections.abc import Callable
from typing import Any

import bpy
import numpy as np
from bpy import props

from ..core.color import from_hex, to_hex
from ..core.schema import Setting
from ..scene.compat import relative_path_options

Update = Callable[[Any, Any], None]

_NATIVE_UNITS = {"m": "DISTANCE", "degrees": "ANGLE", "px": "PIXEL"}
_WORDS = {"gltf": "glTF", "lod": "LOD", "builtin": "Built-in", "pcvr": "PC VR"}


def label_of(name: str) -> str:
    return " ".join(_WORDS.get(word, word.capitalize()) for word in name.split("_"))


def enum_value(option: str) -> int:
    """A .blend stores this number, so it follows from the option's name and not its position.

    23 bits, because Blender's buttons hold the number in a float.
    """
    return zlib.crc32(option.encode()) & 0x7FFFFF


def property_group(name: str, properties: dict[str, Any]) -> type:
    return type(name, (bpy.types.PropertyGroup,), {"__annotations__": properties})


def path_property(subtype: Any, **keywords: Any) -> Any:
    return props.StringProperty(subtype=subtype, options=relative_path_options(), **keywords)


def full_path(path: str) -> str:
    """A path property's value with `//` and `~` resolved."""
    return path and os.path.abspath(os.path.expanduser(bpy.path.abspath(path)))


def make_property(key: str, setting: Setting, update: Update, groups: list[type]) -> Any:
    """The property for a dotted key. Property groups that it needs are appended to `groups`."""
    common: dict[str, Any] = {
        "name": label_of(key.rpartition(".")[2]),
        "description": setting.tooltip,
    }
    if setting.kind in ("choices", "files"):
        members = _members(setting, update)
        groups.append(property_group(f"WORLDKILN_PG_{key.replace('.', '_')}", members))
        container = props.CollectionProperty if setting.kind == "files" else props.PointerProperty
        return container(type=groups[-1], **common)
    common |= {"default": _stored(setting.default, setting), "update": update}
    if setting.kind in ("folder", "file"):
        return path_property("DIR_PATH" if setting.kind == "folder" else "FILE_PATH", **common)
    common["options"] = set()  # settings are not animated
    if setting.kind in ("int", "float"):
        return _number_property(setting, common)
    if setting.kind == "bool":
        return props.BoolProperty(**common)
    if setting.kind == "color":
        return props.FloatVectorProperty(subtype="COLOR", size=3, min=0.0, max=1.0, **common)
    if setting.kind == "choice":
        items = [(option, label_of(option), "", enum_value(option)) for option in setting.options]
        return props.EnumProperty(items=items, **common)
    return props.StringProperty(**common)


def _members(setting: Setting, update: Update) -> dict[str, Any]:
    """A file's path; or a switch for each option, since flag bits would depend on their order."""
    common: dict[str, Any] = {"description": setting.tooltip, "update": update}
    if setting.kind == "files":
        return {"path": path_property("FILE_PATH", name="File", **common)}
    return {
        option: props.BoolProperty(
            name=label_of(option), default=option in setting.default, options=set(), **common
        )
        for option in setting.options
    }


def _number_property(setting: Setting, common: dict[str, Any]) -> Any:
    limits = {"min": _stored(setting.low, setting), "max": _stored(setting.high, setting)}
    subtype: Any = _NATIVE_UNITS.get(setting.unit, "NONE")
    if setting.unit and subtype == "NONE":
        common["description"] += f" ({setting.unit})"
    if setting.kind == "int":
        return props.IntProperty(subtype=subtype, **limits, **common)
    if (setting.low, setting.high, setting.unit) == (0, 1, ""):
        subtype = "FACTOR"
    step = 100 if subtype == "ANGLE" else 10  # in hundredths
    return props.FloatProperty(subtype=subtype, step=step, **limits, **common)


def _stored(value: Any, setting: Setting) -> Any:
    if setting.kind == "color":
        return from_hex(value).tolist()
    if setting.kind == "names":
        return ", ".join(value)
    if setting.kind == "float" and setting.unit == "degrees":
        return math.radians(value)
    return value


def write_property(group: Any, name: str, setting: Setting, value: Any) -> None:
    if setting.kind == "choices":
        for option in setting.options:
            setattr(getattr(group, name), option, option in value)
    elif setting.kind == "files":
        getattr(group, name).clear()
        for path in value:
            getattr(group, name).add().path = path
    else:
        setattr(group, name, _stored(value, setting))


def read_property(group: Any, name: str, setting: Setting) -> Any:
    """The value as a recipe would give it."""
    value = getattr(group, name)
    if setting.kind == "choices":
        return [option for option in setting.options if getattr(value, option)]
    if setting.kind == "files":
        return [full_path(entry.path) for entry in value]
    if setting.kind in ("folder", "file"):
        return full_path(value)
    if setting.kind == "color":
        return to_hex(np.array(value))
    if setting.kind == "float":
        # Single precision keeps six digits: 3.2 must come back as 3.2 to give the same world.
        return float(f"{math.degrees(value) if setting.unit == 'degrees' else value:.6g}")
    return value
