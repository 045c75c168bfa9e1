"""A second solution of the same physics, in plain Python and SciPy.

Of Oleoduct it imports only the fitted constants of the cold wall. It reads a case as the tables of
its file, in bare SI numbers.
"""
