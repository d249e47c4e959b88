"""Layers in any CRS become one repaired `Site` in a plane true to ground metres."""
