"""Generators: settings in, mesh arrays out. Nothing here imports bpy."""
