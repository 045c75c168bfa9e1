"""What each family of cases adds to a plain line."""
