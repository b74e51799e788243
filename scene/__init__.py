"""Arrays to Blender data and back."""
