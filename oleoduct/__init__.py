"""Pressure, temperature, cost and calibration of pipelines from one differentiable model.

The public API is the list in `__init__.pyi`. Each name is loaded on first use, so that
`oleoduct --help` does not wait for SymPy and CasADi.
"""

import lazy_loader

__version__ = "0.2.0"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
