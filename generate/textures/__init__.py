"""Textures painted by code. Shaders are unlit, so relief is painted in, lit from above."""
