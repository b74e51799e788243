"""A recipe's layers, whether they are zoned or painted."""

from ..core.errors import InputError
from ..core.progress import Progress
from ..core.settings import Recipe
from ..generate.city.layers import Layers
from ..generate.city.rerolls import reroll_counts
from ..generate.city.zoning import map_shape
from ..generate.city.zoning_layers import zoned_layers
from .layer_files import load_layers


def recipe_layers(recipe: Recipe, progress: Progress) -> Layers:
    city = recipe.city
    if city is None:
        raise InputError("Only a city has layers. Give a recipe with [zoning] or [city].")
    if recipe.zoning:
        rerolls = reroll_counts(city.rerolls, map_shape(recipe.zoning))
        return zoned_layers(recipe.zoning, city.tile_size, recipe.seed, rerolls)
    if not city.layers:
        raise InputError('[city] names no layers. Add layers = "FOLDER", the folder with main.png.')
    return load_layers(city.layers, progress)
