"""Greens: parks large enough for a design of their own, with paths, a pond and trees."""
