"""A plane and a cube that bake in a moment, on more than one page."""

import bpy

from worldkiln.pipeline import stored_settings


def plane_and_cube(scene):
    for x in (0, 60):
        bpy.ops.mesh.primitive_plane_add(size=20, location=(x, 0, 0))
    bpy.ops.mesh.primitive_cube_add(location=(0, 0, 1))
    bpy.ops.object.light_add(type="SUN", rotation=(0.6, 0, 0))
    with stored_settings.registered():
        bake = scene.worldkiln.bake
        bake.quality, bake.samples, bake.denoise = "draft", 1, False
        bake.page_size, bake.texel_density = 128, 4.5


def saved_plane_and_cube(path):
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    plane_and_cube(bpy.context.scene)
    bpy.ops.wm.save_as_mainfile(filepath=str(path), copy=True)
    return path
