"""Running Cycles on one lightmap page.

The page's faces are baked as one joined proxy, since Cycles starts afresh for every object. No ray
sees the proxy; rays see diffuse stand-ins for the world, which are quicker than its materials.
"""

import math
from typing import Any

import bpy

from ..core.arrays import Array
from ..core.mesh import Mesh, join
from ..core.world import World
from ..scene.attributes import write_attribute
from ..scene.instancer import instancer
from ..scene.nodes import add_node, empty_tree
from ..scene.read_world import evaluated, rendered_objects
from ..scene.scratch import (
    add_camera,
    float_image,
    float_pixels,
    render_pixels,
    run_operator,
    scratch_scene,
)
from ..scene.write_mesh import bare_mesh, write_uvs
from .atlas import CELL, PageLayout
from .hidden import LIFT
from .occluders import Occluder, instances_near, occluder, shells_near
from .quality import Quality

_ALBEDO = "albedo"


def _diffuse_material(from_faces: bool) -> bpy.types.Material:
    material = bpy.data.materials.new("Diffuse")
    tree = empty_tree(material)
    color: dict[int | str, Any] = (
        {0: add_node(tree, "ShaderNodeAttribute", attribute_name=_ALBEDO).outputs[0]}
        if from_faces
        else {}
    )
    add_node(
        tree,
        "ShaderNodeOutputMaterial",
        {0: add_node(tree, "ShaderNodeBsdfDiffuse", color).outputs[0]},
    )
    return material


def _stand_in(shape: Occluder, material: bpy.types.Material) -> bpy.types.Object:
    data = bare_mesh("Stand-in", shape.mesh.positions, shape.mesh.triangles)
    write_attribute(data, _ALBEDO, "FLOAT_VECTOR", shape.albedo.clip(0, 0.95), "FACE")
    data.shade_flat()
    data.update(calc_edges=True)
    data.materials.append(material)
    return bpy.data.objects.new("Stand-in", data)


def _add_stand_ins(scene: bpy.types.Scene, world: World, bounds: Array) -> None:
    material = _diffuse_material(from_faces=True)
    scene.collection.objects.link(
        _stand_in(occluder(join(shells_near(world, bounds)), world.materials), material)
    )
    for group in instances_near(world, bounds):
        shape = occluder(group.levels[0], world.materials)
        source = _stand_in(shape._replace(albedo=shape.albedo * group.tints.mean(axis=0)), material)
        scene.collection.objects.link(instancer("Copies", source, group.matrices))


def _add_lamps(scene: bpy.types.Scene, source: bpy.types.Scene) -> list[bpy.types.Object]:
    lamps, rendered = [], rendered_objects(source)
    entries: Any = evaluated(source).object_instances
    found = [
        (entry.object.original.data, entry.matrix_world.copy())
        for entry in entries
        if entry.object.type == "LIGHT" and (entry.parent or entry.object).original in rendered
    ]
    for light, matrix in found:
        lamps.append(bpy.data.objects.new("Lamp", light))
        lamps[-1].matrix_world = matrix
        scene.collection.objects.link(lamps[-1])
    return lamps


def _sky_of(source: bpy.types.Scene) -> bpy.types.World | None:
    """A sky without a picture or a sun in it is smooth: bounce rays find it with less noise."""
    world = source.world
    nodes = world.node_tree.nodes if world and world.node_tree else ()
    if world is None or any(
        node.type in ("TEX_ENVIRONMENT", "TEX_IMAGE", "TEX_SKY", "GROUP") for node in nodes
    ):
        return world
    world = world.copy()
    world.cycles.sampling_method = "NONE"
    return world


def _add_proxy(scene: bpy.types.Scene, mesh: Mesh) -> bpy.types.Object:
    data = bare_mesh("Proxy", mesh.positions + mesh.attribute("normals") * LIFT, mesh.triangles)
    data.update(calc_edges=True)
    data.materials.append(_diffuse_material(from_faces=False))
    proxy = bpy.data.objects.new("Proxy", data)
    proxy.visible_diffuse = proxy.visible_shadow = proxy.visible_glossy = False
    scene.collection.objects.link(proxy)
    layer = scene.view_layers[0]
    layer.update()
    proxy.select_set(True, view_layer=layer)
    layer.objects.active = proxy
    return proxy


def _bake(
    scene: bpy.types.Scene,
    proxy: Any,
    uvs: Array,
    triangles: Array,
    shape: tuple[int, int],
    passes: set[str],
) -> Array:
    write_uvs(proxy.data, "Light", uvs, triangles)
    tree, image = proxy.data.materials[0].node_tree, float_image(*shape)
    tree.nodes.active = add_node(tree, "ShaderNodeTexImage", image=image, select=True)
    members: dict[str, Any] = {
        "active_object": proxy,
        "object": proxy,
        "selected_objects": [proxy],
        "selected_editable_objects": [proxy],
    }
    with bpy.context.temp_override(scene=scene, view_layer=scene.view_layers[0], **members):
        run_operator(
            bpy.ops.object.bake,
            "bake a lightmap",
            type="DIFFUSE",
            pass_filter=passes,
            margin=0,
            use_clear=False,
            uv_layer="Light",
        )
    pixels = float_pixels(image)
    tree.nodes.remove(tree.nodes.active)
    bpy.data.images.remove(image)
    return pixels


def bake_passes(
    source: bpy.types.Scene, world: World, page: PageLayout, quality: Quality, without_suns: bool
) -> tuple[Array | None, Array]:
    """Direct lamp light by texel (None if no lamp is left for it), and all other light by cell.

    Both are RGBA with rows from the bottom up; alpha marks the texels that were baked.
    """
    mesh, sharp = page.mesh, None
    with scratch_scene() as scene:
        _add_stand_ins(scene, world, mesh.bounds)
        lamps, proxy, cycles = _add_lamps(scene, source), _add_proxy(scene, mesh), scene.cycles
        cycles.use_light_tree = len(lamps) > 8
        for lamp in lamps:
            lamp.hide_render = without_suns and lamp.data.type == "SUN"
        if count := sum(not lamp.hide_render for lamp in lamps):
            cycles.samples, cycles.max_bounces = quality.lamp_samples * min(count, 8), 0
            sharp = _bake(
                scene,
                proxy,
                mesh.attribute("light_uvs"),
                mesh.triangles,
                (page.height, page.width),
                {"DIRECT"},
            )
        unlit = bpy.data.collections.new("Unlit")
        unlit.objects.link(proxy)
        unlit.collection_objects[0].light_linking.link_state = "EXCLUDE"
        for lamp in lamps:
            lamp.hide_render, lamp.light_linking.receiver_collection = False, unlit
        scene.world, cycles.samples = _sky_of(source), quality.soft_samples
        cycles.max_bounces = cycles.diffuse_bounces = quality.bounces
        soft = _bake(
            scene,
            proxy,
            page.cell_uvs(),
            mesh.triangles,
            (page.height // CELL, page.width // CELL),
            {"DIRECT", "INDIRECT"},
        )
    return sharp, soft


def render_sky(source: bpy.types.Scene, width: int) -> Array:
    """The scene's world as a linear panorama in Blender's layout, top row first."""
    with scratch_scene() as scene:
        camera: Any = add_camera(scene)
        camera.data.type, camera.data.panorama_type = "PANO", "EQUIRECTANGULAR"
        camera.rotation_euler = (math.pi / 2, 0, -math.pi / 2)
        scene.world, scene.cycles.samples, scene.cycles.filter_width = source.world, 1, 0.01
        return render_pixels(scene, width // 2, width, "render the sky")[::-1, :, :3]
