"""The unity/ folder of a pack, and the scripts and shaders that it installs."""
