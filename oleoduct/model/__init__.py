"""The physics, in SymPy. Importing it fills the catalogue."""

from oleoduct.model import laws  # noqa: F401
from oleoduct.model.equipment import stations  # noqa: F401
