"""An import path of the first release, which is kept for good."""

from oleoduct import Site, equipment
from oleoduct.model.symbolic.catalogue import EQUIPMENT
from oleoduct.model.symbolic.system import Check
