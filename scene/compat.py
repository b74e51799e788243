"""Every difference between the supported Blender versions."""

import os
from typing import Any

import bpy

from .nodes import add_node


def relative_path_options() -> set[Any]:
    """From 4.5 a path property has to declare that it understands `//`."""
    return {"PATH_SUPPORTS_BLEND_RELATIVE"} if bpy.app.version >= (4, 5) else set()


def make_one_pixel_wide(brush: Any) -> None:
    """Before 5.0 the size is a radius, so the smallest brush needs its outer half cut off."""
    brush.size = 1
    if bpy.app.version >= (5, 0):
        brush.curve_distance_falloff_preset = "CONSTANT"
        return
    brush.curve_preset = "CUSTOM"
    points = brush.curve.curves[0].points
    while len(points) > 2:
        points.remove(points[1])
    points[0].location, points[1].location = (0.55, 1.0), (0.5501, 0.0)
    brush.curve.extend = "HORIZONTAL"
    brush.curve.update()


def activate_image_brush(context: Any, brush: Any) -> None:
    """Paint with this brush at its own size. The context's area is an Image Editor."""
    tools = context.tool_settings
    owner = tools if hasattr(tools, "unified_paint_settings") else tools.image_paint  # from 5.0
    owner.unified_paint_settings.use_unified_size = False
    if bpy.app.version < (4, 3):
        tools.image_paint.brush = brush
        return
    brush.asset_mark()
    identifier = os.path.join("Brush", brush.name)
    bpy.ops.brush.asset_activate(asset_library_type="LOCAL", relative_asset_identifier=identifier)


def set_exr_output(settings: bpy.types.ImageFormatSettings) -> None:
    if hasattr(settings, "media_type"):  # from 5.0, and it must be set first
        settings.media_type = "IMAGE"
    settings.file_format, settings.color_depth, settings.exr_codec = "OPEN_EXR", "32", "NONE"
    settings.color_mode = "RGBA"


def compositor_tree(scene: Any) -> bpy.types.NodeTree:
    """A new, empty compositor tree for the scene."""
    scene.render.compositor_device = "CPU"
    if bpy.app.version >= (5, 0):
        scene.compositing_node_group = bpy.data.node_groups.new("Worldkiln", "CompositorNodeTree")
        return scene.compositing_node_group
    scene.use_nodes = True
    scene.node_tree.nodes.clear()
    return scene.node_tree


def set_compositor_output(tree: bpy.types.NodeTree, socket: Any) -> None:
    if bpy.app.version >= (5, 0):
        tree.interface.new_socket("Image", in_out="OUTPUT", socket_type="NodeSocketColor")
        add_node(tree, "NodeGroupOutput", {0: socket})
    else:
        add_node(tree, "CompositorNodeComposite", {0: socket})


def configure_denoise_node(node: Any) -> None:
    """For noise-free guides. The options became sockets from 4.5 on."""
    sockets = {socket.identifier: socket for socket in node.inputs}
    for name, attribute, value in (
        ("Prefilter", "prefilter", "None"),
        ("Quality", "quality", "Balanced"),
    ):
        if name in sockets:
            sockets[name].default_value = value
        elif hasattr(node, attribute):
            setattr(node, attribute, value.upper())


def has_denoiser() -> bool:
    """Some Linux distributions build Blender without OpenImageDenoise."""
    import _cycles

    return bool(_cycles.with_openimagedenoise)
