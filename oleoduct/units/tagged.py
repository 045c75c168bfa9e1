"""SI numbers that remember their basis, such as a volume flow or a kinematic viscosity.

A plain number given to a case is a mass flow or a dynamic viscosity. So a number of the other kind
carries it through sums and scaling, or 1.1 times a flow would come back a thousand times smaller.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np

DENSITIES = 600.0, 1500.0
"""A factor in this range is a liquid's density, and gives a mass flow or a dynamic viscosity."""

_LINEAR = ("add", "subtract", "negative", "positive", "absolute", "minimum", "maximum")


def _kept(operation: str, result: Any, *operands: Any) -> Any:
    """The result of one of NumPy's operations, with the operands' kind if it still has it."""
    kinds = [x.kind if isinstance(x, TaggedQuantity | TaggedArray) else "" for x in operands]
    kind = max(kinds)
    if operation == "multiply" and not all(kinds):
        factor = np.asarray(operands[kinds.index("")])
        keeps = not ((DENSITIES[0] <= factor) & (factor <= DENSITIES[1])).all()
    elif operation == "divide":
        keeps = not kinds[1]
    else:
        keeps = operation in _LINEAR and set(kinds) <= {kind, ""}
    if not (kind and keeps):
        return result
    if type(result) is np.ndarray and result.dtype == float:
        result = result.view(TaggedArray)
        result.kind = kind
    return TAGGED[kind](result) if isinstance(result, float) else result


def _bare(value: Any) -> Any:
    if isinstance(value, TaggedArray):
        return value.view(np.ndarray)
    return float(value) if isinstance(value, TaggedQuantity) else value


def _ufunc(_: Any, ufunc: np.ufunc, method: str, *operands: Any, **options: Any) -> Any:
    if "out" in options:
        options["out"] = tuple(map(_bare, options["out"]))
    result = getattr(ufunc, method)(*map(_bare, operands), **options)
    return _kept(ufunc.__name__, result, *operands) if method == "__call__" else result


def _arithmetic(name: str, function: Callable[..., Any], reflected: bool = False) -> Any:
    def method(self: TaggedQuantity, *others: Any) -> Any:
        if not all(isinstance(other, int | float) for other in others):
            return NotImplemented
        operands = (*others, self) if reflected else (self, *others)
        return _kept(name, function(*map(_bare, operands)), *operands)

    return method


class TaggedQuantity(float):
    """A number whose `kind` is not the one that its key would take a plain number as."""

    __slots__ = ()
    kind: ClassVar[str]
    word: ClassVar[str]
    """What the path of any such number has in it."""

    def __round__(self, digits: Any = None) -> Any:
        rounded = round(float(self), digits)
        return rounded if digits is None else type(self)(rounded)

    __add__ = __radd__ = _arithmetic("add", operator.add)
    __sub__ = _arithmetic("subtract", operator.sub)
    __rsub__ = _arithmetic("subtract", operator.sub, reflected=True)
    __mul__ = __rmul__ = _arithmetic("multiply", operator.mul)
    __truediv__ = _arithmetic("divide", operator.truediv)
    __neg__ = _arithmetic("negative", operator.neg)
    __pos__ = _arithmetic("positive", operator.pos)
    __abs__ = _arithmetic("absolute", operator.abs)
    __array_ufunc__ = _ufunc


class VolumeFlow(TaggedQuantity):
    __slots__ = ()
    kind, word = "volume_flow", "flow"


class KinematicViscosity(TaggedQuantity):
    __slots__ = ()
    kind, word = "kinematic_viscosity", "viscosity"


class SpeedShare(TaggedQuantity):
    __slots__ = ()
    kind, word = "speed_share", "speed"


class Frequency(TaggedQuantity):
    __slots__ = ()
    kind, word = "frequency", "speed"


class MassPrice(TaggedQuantity):
    __slots__ = ()
    kind, word = "mass_price", "price"


class LengthPrice(TaggedQuantity):
    __slots__ = ()
    kind, word = "length_price", "price"


TAGGED: dict[str, type[TaggedQuantity]] = {
    each.kind: each for each in TaggedQuantity.__subclasses__()
}


class TaggedArray(np.ndarray):
    """What an array times a `TaggedQuantity` gives, as for the values of a sweep."""

    kind: str
    __array_ufunc__ = _ufunc

    def __array_finalize__(self, source: Any) -> None:
        self.kind = source.kind if isinstance(source, TaggedArray) else ""

    def __getitem__(self, index: Any) -> Any:
        return _kept("positive", _bare(self)[index], self)

    def __repr__(self) -> str:
        return repr(_bare(self))

    def tolist(self) -> Any:
        if not self.ndim:
            return self[()]
        return [item.tolist() if isinstance(item, TaggedArray) else item for item in self]
