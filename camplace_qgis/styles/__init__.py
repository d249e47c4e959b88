"""How each output looks, declared once for QGIS, for GeoPackages and for the report's map."""
