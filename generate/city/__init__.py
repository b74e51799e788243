"""Cities from layer images."""
