"""Files of each format, opened as grids of cells."""
