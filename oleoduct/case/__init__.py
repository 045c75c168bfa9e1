"""What a user describes: units, the case file, paths and tables."""
