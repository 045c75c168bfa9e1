"""A second solution of the same physics, in plain Python and SciPy.

It imports nothing of Oleoduct, and reads a case as the tables of its file, in bare SI numbers.
"""
