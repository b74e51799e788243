"""From a baked world to a pack on disk."""
