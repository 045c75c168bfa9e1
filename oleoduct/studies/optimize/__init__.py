"""The best design, by direct collocation: IPOPT solves for the design and the states together."""

from oleoduct.studies.optimize.optimum import Optimum
from oleoduct.studies.optimize.study import optimize

__all__ = ["Optimum", "optimize"]
