"""Read a route from a file: a table of chainage or of coordinates, or a track on a map."""
