"""The best design, by IPOPT on the collocation equations themselves."""

from oleoduct.studies.optimize.optimum import Optimum
from oleoduct.studies.optimize.study import optimize

__all__ = ["Optimum", "optimize"]
