"""Giving every mesh of a baked world its chain of levels, and each level its error."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..core.arrays import lengths
from ..core.mesh import Mesh, join
from ..core.progress import Progress
from ..core.rays import RayScene
from ..core.world import Instances, Shell, World
from ..scene.scratch import scratch_scene
from .decimate import decimated, worth_decimating
from .deviation import foliage_errors, surface_errors

SAMPLES = 1500  # points on each level
FEWEST_SAMPLES = 200
SHELL_SAMPLES = 20_000  # shared among the shells, within those two limits
# Of a mesh's diagonal. A level of the same shape still has coarser texture and shading.
LEAST_ERROR = 0.002

Chain = tuple[Mesh, ...]


def _completed(chains: list[Chain]) -> list[Chain]:
    wanted = [len(chain) == 1 and worth_decimating(chain[0]) for chain in chains]
    if not any(wanted):
        return chains
    with scratch_scene() as scene:
        return [
            decimated(chain[0], scene) if lacks else chain
            for chain, lacks in zip(chains, wanted, strict=True)
        ]


def _rising(errors: Sequence[float], finest: Mesh) -> tuple[float, ...]:
    least = LEAST_ERROR * float(lengths(np.ptp(finest.bounds, axis=0)))
    return (0.0, *np.maximum.accumulate(np.maximum(errors, least)).tolist())


def _shape_key(chain: Chain) -> tuple[float, ...]:
    """The same for copies of a chain that were only moved, or turned about the vertical."""
    key: list[float] = []
    for mesh in chain:
        offsets = mesh.positions - chain[0].positions[0]
        sums = lengths(offsets).mean(dtype=float), offsets[:, 2].mean(dtype=float)
        key += len(mesh.triangles), len(offsets), round(sums[0], 3), round(sums[1], 3)
    return tuple(key)


def _measured_shells(world: World, chains: list[Chain]) -> list[Shell]:
    keys = [_shape_key(chain) if len(chain) > 1 else None for chain in chains]
    count = min(max(SHELL_SAMPLES // max(len(set(keys)), 1), FEWEST_SAMPLES), SAMPLES)
    solids = RayScene(join([shell.levels[0].bare() for shell in world.shells if shell.solid]))
    known: dict[tuple[float, ...] | None, tuple[float, ...]] = {None: (0.0,)}
    shells = []
    for shell, chain, key in zip(world.shells, chains, keys, strict=True):
        if key not in known:
            errors = surface_errors(chain, world.materials, count, solids if shell.solid else None)
            known[key] = _rising(errors, chain[0])
        shells.append(replace(shell, levels=chain, errors=known[key]))
    return shells


def _measured_group(world: World, group: Instances, chain: Chain) -> Instances:
    if len(chain) == 1:
        return replace(group, errors=(0.0,))
    errors = (
        foliage_errors(chain, SAMPLES // 3)
        if group.plant
        else surface_errors(chain, world.materials, SAMPLES)
    )
    return replace(group, levels=chain, errors=_rising(errors, chain[0]))


def with_levels(world: World, progress: Progress) -> World:
    """Run after the light bake, so that new levels inherit lightmap UVs and occlusion."""
    progress.step("Making levels of detail")
    chains = _completed([s.levels for s in world.shells] + [g.levels for g in world.instances])
    of_groups = zip(world.instances, chains[len(world.shells) :], strict=True)
    return replace(
        world,
        shells=_measured_shells(world, chains[: len(world.shells)]),
        instances=[_measured_group(world, group, chain) for group, chain in of_groups],
    )
