"""What can be seen from where: one exact sweep for each eye, read as polygons, points or cells."""
