"""Some states along every row of many solutions."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from oleoduct.line.many.solutions import Solutions
from oleoduct.line.profile.sampler import HAIR
from oleoduct.model.states import STATE_NAMES
from oleoduct.solvers.arrays import Vector


@np.errstate(all="ignore")
def profiles_of(solutions: Solutions, names: Sequence[str], shares: Vector) -> Vector:
    """By row, name and share of the length. The shares are as `shares_along` gives them, with the
    states at one station a hair apart."""
    meshes, only = solutions.meshes, [STATE_NAMES.index(name) for name in names]
    start, end = meshes[min(meshes)].span[0][:, None], meshes[max(meshes)].span[1][:, None]
    found = np.full((len(start), len(shares), len(names)), np.nan)
    shown = [each.link for each in solutions.line.waypoints if each.shown]
    open_, reached = np.full(found.shape[:2], True), np.full(start.shape, -HAIR / 2)
    for link in sorted([*meshes, *shown]):
        if mesh := meshes.get(link):
            reached = (mesh.span[1][:, None] - start) / (end - start) + HAIR / 2
        else:
            reached = reached + HAIR
        here = open_ & (shares <= reached) if link < max([*meshes, *shown]) else open_
        if len(columns := np.flatnonzero(here.any(axis=0))):
            part = slice(columns[0], columns[-1] + 1)
            if mesh:
                positions = np.clip(start + shares[part] * (end - start), *mesh.span[:, :, None])
                states = mesh.states(positions, only)
            else:
                states = solutions.marched.junctions[link].end[:, None, only]
            np.copyto(found[:, part], states, where=here[:, part, None])
        open_ = open_ & ~here
    return found.swapaxes(1, 2)
