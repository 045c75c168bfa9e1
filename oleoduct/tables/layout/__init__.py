"""What the cells of a grid are: headers, titles, numbers and dates."""
