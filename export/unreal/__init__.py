"""The unreal/ folder of a pack."""
