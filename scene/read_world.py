"""Everything that a scene shows, as arrays. The scene is only read."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import Any

import bpy
import numpy as np

from ..core.arrays import Array, lengths, unit
from ..core.errors import InputError
from ..core.fingerprint import fingerprint
from ..core.mesh import Mesh, transformed
from ..core.model import Marker
from ..core.object_settings import ObjectSettings
from ..core.progress import Progress
from ..core.world import Instances, Lamp, Shell, World
from . import hints
from .markers import read_marker
from .overrides import read_overrides
from .placer import library_objects, placer_library
from .read_lamps import placed_lamps, read_lamp
from .read_materials import MaterialTable, with_looks
from .read_mesh import read_mesh, read_placements, ready_levels

INDOOR_DENSITY = 3.0
FEWEST_INSTANCES = 8  # an artist's instances get lightmaps of their own below this count


@dataclass
class _Copies:
    name: str
    levels: tuple[Mesh, ...]
    plant: bool
    generated: bool
    own: ObjectSettings
    matrices: list[Array] = field(default_factory=list)
    tints: list[Array] = field(default_factory=list)


def evaluated(scene: bpy.types.Scene) -> bpy.types.Depsgraph:
    layer = bpy.context.view_layer if bpy.context.scene == scene else scene.view_layers[0]
    with bpy.context.temp_override(scene=scene, view_layer=layer):
        return bpy.context.evaluated_depsgraph_get()


def rendered_objects(scene: bpy.types.Scene) -> set[bpy.types.Object]:
    """Objects that neither they nor their collections hide from renders."""
    found, open_collections = set(), [scene.collection]
    while open_collections:
        collection = open_collections.pop()
        found |= {item for item in collection.objects if not item.hide_render}
        open_collections += [child for child in collection.children if not child.hide_render]
    return found


def _is_rigid(matrices: Array) -> Array:
    """Without shear or mirroring, which engines' instancing does not draw correctly."""
    axes = unit(matrices[:, :, :3].transpose(0, 2, 1))
    square = np.abs(axes @ axes.transpose(0, 2, 1) - np.eye(3)).max(axis=(1, 2)) < 1e-3
    return square & (np.linalg.det(axes) > 0)


class _Reader:
    def __init__(self, progress: Progress) -> None:
        self.table = MaterialTable(progress)
        self.shells: list[Shell] = []
        self.copies: dict[object, _Copies] = {}
        self.lamps: list[Lamp] = []
        self.markers: list[Marker] = []
        self._placed: dict[bpy.types.Collection, list[tuple[Array, Array, Array]]] = defaultdict(
            list
        )

    def levels(self, item: Any) -> tuple[Mesh, ...]:
        looks = [self.table.look(slot.material) for slot in item.material_slots] or [
            self.table.look(None)
        ]
        named = next(
            (look.color_attribute for look in looks if look.color_attribute is not None), ""
        )
        color_name = named or item.data.color_attributes.default_color_name
        finest = read_mesh(item.data, color_name)
        if finest is None:
            return ()
        original = item.original.data if item.original.type == "MESH" else item.data
        if original.get(hints.FACES) != len(item.data.loop_triangles):
            finest = replace(finest, light_uvs=None, charts=None)
        coarser = (read_mesh(data, color_name) for data in ready_levels(original, item.data))
        return tuple(with_looks(mesh, looks) for mesh in (finest, *coarser) if mesh is not None)

    def add_shell(
        self,
        name: str,
        levels: tuple[Mesh, ...],
        matrix: Array,
        own: ObjectSettings,
        solid: bool = False,
    ) -> None:
        levels = levels if own.levels else levels[:1]
        size = float(lengths(matrix[:3, :3].T).mean())
        scaled = (
            m if m.light_uvs is None else replace(m, light_uvs=m.light_uvs * size) for m in levels
        )
        if levels and size > 0:
            placed = tuple(transformed(mesh, matrix) for mesh in scaled)
            self.shells.append(
                Shell(
                    name,
                    placed,
                    own.walkable,
                    solid,
                    own.density,
                    mode=own.light_mode,
                    origin=(fingerprint(levels[0]), matrix[:3]),
                    simplify=own.levels,
                    collider=own.collider,
                )
            )

    def add_object(self, item: bpy.types.Object, matrix: Array) -> None:
        levels, original = self.levels(item), item.original
        intact = bool(levels) and levels[0].charts is not None
        solid = intact and bool(original.data.get(hints.SOLID))
        self.add_shell(item.name, levels, matrix, read_overrides(original), solid)

    def add_copies(
        self, key: object, item: bpy.types.Object, matrices: Array, tints: Array
    ) -> None:
        if key not in self.copies:
            data = item.original.data
            plant = None if data is None else data.get(hints.PLANT)
            name = item.name if plant is None else item.name.partition(" ")[2].partition(".")[0]
            own = read_overrides(item.original)
            self.copies[key] = _Copies(name, self.levels(item), bool(plant), plant is not None, own)
        self.copies[key].matrices.append(matrices)
        self.copies[key].tints.append(tints)

    def add_placements(self, item: Any, library: bpy.types.Collection, matrix: Array) -> None:
        placed = read_placements(item.data)
        matrices = matrix[:3, :3] @ placed.matrices()
        matrices[:, :, 3] += matrix[:3, 3]
        self._placed[library].append((placed.assets, matrices, placed.tints))

    def finish(self, depsgraph: bpy.types.Depsgraph) -> World:
        for library, groups in self._placed.items():
            assets, matrices, tints = (
                np.concatenate(column) for column in zip(*groups, strict=True)
            )
            for index, item in enumerate(library_objects(library)):
                if item.type == "MESH" and (own := assets == index).any():
                    self.add_copies(item, item.evaluated_get(depsgraph), matrices[own], tints[own])
                    if bulb := item.get(hints.BULB):
                        self.lamps += placed_lamps(bulb, matrices[own])
        instances = [self._instances(group) for group in self.copies.values() if group.levels]
        return World(
            self.table.materials,
            sorted(self.shells, key=lambda shell: shell.name),
            sorted(
                (group for group in instances if len(group.matrices)), key=lambda group: group.name
            ),
            self.lamps,
            markers=sorted(self.markers, key=lambda marker: marker.name),
        )

    def _instances(self, group: _Copies) -> Instances:
        """Copies that are few or cannot be instanced become shells."""
        matrices, tints = np.concatenate(group.matrices), np.concatenate(group.tints)
        shared = _is_rigid(matrices) & (group.generated or len(matrices) >= FEWEST_INSTANCES)
        # A portal shows a section's shells, so everything in a corridor set becomes one.
        indoors = any(marker.kind == "corridor_set" for marker in self.markers)
        shared &= not indoors
        for number in np.flatnonzero(~shared):
            finest = group.levels[0]
            tinted = replace(finest, colors=finest.attribute("colors") * tints[number], charts=None)
            self.add_shell(f"{group.name} {number + 1}", (tinted,), matrices[number], group.own)
            if indoors:
                self.shells[-1] = replace(self.shells[-1], density=INDOOR_DENSITY)
        order = np.flatnonzero(shared)[np.lexsort(matrices[shared, :, 3].T)]
        return Instances(
            group.name,
            group.levels if group.own.levels else group.levels[:1],
            matrices[order].astype(np.float32),
            tints[order],
            group.plant,
            mode=group.own.light_mode,
            simplify=group.own.levels,
            collider=group.own.collider,
            impostor_use=group.own.impostor,
        )


def _sole_placer(item: bpy.types.Object) -> bpy.types.Collection | None:
    """Its placements are read from its vertices, which is quicker and keeps their tints."""
    modifiers = item.modifiers
    return (
        placer_library(modifiers[0]) if len(modifiers) == 1 and modifiers[0].show_viewport else None
    )


def read_world(scene: bpy.types.Scene, progress: Progress) -> World:
    depsgraph, reader, rendered = evaluated(scene), _Reader(progress), rendered_objects(scene)
    libraries = {item: library for item in rendered if (library := _sole_placer(item))}
    untinted = np.ones((1, 3), np.float32)
    for entry in depsgraph.object_instances:
        owner = (entry.parent if entry.is_instance else entry.object).original
        if owner not in rendered or (entry.is_instance and owner in libraries):
            continue
        item: Any = entry.object
        matrix = np.array(entry.matrix_world)
        if hints.MARKER in item.original:
            reader.markers.append(read_marker(item.original, matrix))
        if item.type == "LIGHT":
            reader.lamps.append(read_lamp(item.data, matrix))
        elif item.type == "MESH" and entry.is_instance:
            reader.add_copies(item.data.as_pointer(), item, matrix[None, :3], untinted)
        elif item.type == "MESH" and entry.show_self:
            reader.add_object(item, matrix)
            if owner in libraries:
                reader.add_placements(item, libraries[owner], matrix)
    world = reader.finish(depsgraph)
    if scene.world and scene.world.get(hints.SHADE):
        world = replace(world, shade=tuple(scene.world[hints.SHADE]))
    if not world.shells and not world.instances:
        raise InputError(
            f'Scene "{scene.name}" shows nothing to bake. Generate a world, or unhide it.'
        )
    return world
