"""An import path of the first release, which is kept for good."""

from oleoduct.solvers.functions import SYMBOLIC
