"""The small meshes that a city places many times."""
