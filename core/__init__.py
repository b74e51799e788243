"""Arrays, settings, noise, rays, seeds and errors. Nothing here imports bpy."""
