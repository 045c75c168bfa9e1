"""The manual's page of laws: each one's equation, symbols, worked example, range and source."""
