"""A baked world made ready to be measured: chunks, cells, viewpoints and what each can see."""

from functools import cache
from typing import NamedTuple

import numpy as np

from ...bake.viewpoints import viewpoints
from ...bake.visibility import visibility
from ...bake.walkable import walk_area
from ...core.progress import Progress
from ...core.sections import section_set
from ...core.target import Target
from ...core.world import World
from ..glb import y_up
from ..memory import PLACEMENT
from .cost import SLACK, Eye, Scenery
from .detail import Detail
from .meshes import Draw
from .placements import Cells, asset_entry, cell_reaches
from .shell_tree import Chunks, Tree, shell_tree


class Runtime(NamedTuple):
    detail: Detail
    scenery: Scenery
    roots: list[int]
    draws: list[Draw]

    @property
    def mesh_mib(self) -> float:
        placements = len(self.scenery.placements) * PLACEMENT / 2**20
        return sum(draw.mib for draw in self.draws) + placements


class Stage:
    """What stays the same while the fit tries one `Detail` after another."""

    def __init__(self, world: World, target: Target, chunk_size: float, progress: Progress) -> None:
        self.world, self.target, self.sections = world, target, section_set(world.markers)
        self.chunks, self.cells = (
            Chunks(world.shells, chunk_size, self.sections),
            Cells(world.instances, chunk_size),
        )
        progress.step("Finding where people can walk")
        self.area = walk_area(world)
        self.points = viewpoints(self.area)
        self.visible: np.ndarray | None = None
        self._tree = cache(self._shell_tree)

    def bake_visibility(self, finest: Detail, progress: Progress) -> None:
        """It holds for every `Detail` that reaches no further than this one."""
        reaches = cell_reaches(self.cells, *self.cells.placed(finest, self.target.pixel))
        self.visible = visibility(
            self.world,
            self.points,
            self.area,
            self.chunks.of_shell,
            self.cells.of_group,
            reaches,
            progress,
        )

    def eye(self, index: int) -> Eye:
        visible = None if self.visible is None else self.visible[index]
        return Eye(y_up(self.points.centres[index]), float(self.points.radii[index]), visible)

    def _shell_tree(self, pixel_error: float, merging: int, finest: int) -> Tree:
        return shell_tree(
            self.chunks, Detail(pixel_error, merging, finest=finest), self.target.pixel
        )

    def runtime(self, detail: Detail) -> Runtime:
        tree, pixel = (
            self._tree(detail.pixel_error, detail.merging, detail.finest),
            self.target.pixel,
        )
        (rows, batches), draws = self.cells.placed(detail, pixel), list(tree.draws)
        owners = batches.assets.repeat(batches.counts)
        assets = [
            asset_entry(group, rows[owners == index], detail, pixel, draws)
            for index, group in enumerate(self.world.instances)
        ]
        triangles, cone = [draw.triangles for draw in draws], self.target.field_of_view / 2 + SLACK
        scenery = Scenery(triangles, tree.nodes, assets, self.cells.boxes, batches, rows, cone)
        return Runtime(detail, scenery, tree.roots, draws)
