"""From a city's plan to its model."""

from ...core.model import Material, Model, join_placements
from ...core.settings import CitySettings
from ..textures.city import CityTextures
from .ground import ground
from .houses import houses
from .kit.catalogue import kit_assets
from .parks import park_furniture, park_shrubs
from .plan import CityPlan
from .streets import lamps


def build_city(plan: CityPlan, settings: CitySettings, seed: int, textures: CityTextures) -> Model:
    material = Material("City", textures.atlas.pixels)
    standing = [
        park_furniture(plan, settings.tile_size, seed),
        park_shrubs(plan, settings.tile_size, seed),
    ]
    if settings.lamps:
        standing.append(lamps(plan, settings))
    pieces = [
        *ground(plan, settings, seed, textures, material, join_placements(standing)),
        *houses(plan, settings, seed, textures, material),
    ]
    return Model("City", pieces, kit_assets(textures, material))
