"""Rooms and corridors that overlap in a small real room, joined by portals."""
