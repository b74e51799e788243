"""High-rise buildings over merged plots."""
