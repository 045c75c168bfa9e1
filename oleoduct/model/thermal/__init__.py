"""Heat transfer at one cross-section: films, layers and soil."""
