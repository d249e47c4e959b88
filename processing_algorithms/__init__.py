"""The QGIS side of CamPlace. Installed, it is the package `camplace_qgis.processing_algorithms`."""
