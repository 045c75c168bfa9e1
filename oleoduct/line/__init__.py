"""One case, compiled and solved: end conditions, operating points, profile and checks."""
