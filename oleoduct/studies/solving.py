"""An import path of the first release, which is kept for good."""

from oleoduct.line.end_conditions import solve
from oleoduct.line.solution import Solution
