"""Attribute tables as people write them: field names, numbers, directions and CSV files."""
