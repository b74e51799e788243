"""Islands: land, water, paths and what grows."""
