"""Ground from a grid of heights, and scattering things over any ground."""
