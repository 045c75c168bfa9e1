"""An import path of the first release, which is kept for good."""

from oleoduct import Param, law
from oleoduct.model.symbolic.catalogue import CATALOGUE, SAME
