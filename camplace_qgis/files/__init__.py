"""Files, for the Python API and the command line. QGIS reads and writes its own."""
