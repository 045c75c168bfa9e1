"""The physics, in SymPy: laws, balances, equipment and costs."""

from oleoduct.model import laws  # noqa: F401
