"""Correct two things in the API reference, as Griffe reads the package."""

from __future__ import annotations

import griffe


class Signatures(griffe.Extension):
    def on_class(self, *, cls: griffe.Class, **_: object) -> None:
        """Griffe gives an attribute that it cannot find the type of the one listed before it."""
        for section in cls.docstring.parsed if cls.docstring else ():
            if isinstance(section, griffe.DocstringSectionAttributes):
                for listed in section.value:
                    listed.annotation = getattr(cls.members.get(listed.name), "annotation", None)

    def on_function(self, *, func: griffe.Function, **_: object) -> None:
        """A default that is a named constant is shown by its value."""
        for parameter in func.parameters:
            if isinstance(parameter.default, griffe.ExprName):
                value = getattr(func.module.members.get(parameter.default.name), "value", None)
                if isinstance(value, str):
                    parameter.default = value
