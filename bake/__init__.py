"""From a Blender scene to a baked world."""
