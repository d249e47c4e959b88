"""Camera models: their field of view, pixel density, reach and tilt."""
