"""An import path of the first release, which is kept for good."""

from oleoduct.model.symbolic.smooth import *
