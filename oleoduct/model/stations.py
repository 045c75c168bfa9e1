"""An import path of the first release, which is kept for good."""

from oleoduct.model.equipment.stations import Site, equipment
