"""The contacts between units, with their bounds, as a stored 3D result shows them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..data.legend import UNKNOWN
from ..data.stack import Stack
from .order import Order, ranks_in, unit_names


class Contacts(NamedTuple):
    """A place is a cell of the plan, by row and column, or one of a list of cells."""

    names: tuple[str, ...]  # of the units, from the top down
    quantiles: tuple[float, ...]
    bases: np.ndarray  # [unit, quantile, *place]: elevations; NaN below the grid or with no data
    present: np.ndarray  # [unit, *place]: its chance. From probabilities, the least it can be
    ground: np.ndarray  # [*place]: the top of the highest cell that has a result


def contacts(
    stack: Stack,
    order: Order,
    quantiles: Sequence[float] = (0.1, 0.5, 0.9),
    cells: np.ndarray | None = None,
) -> Contacts:
    """From probabilities or realizations. `order` has class codes, and `cells` [n, (row, column)].

    A base lies above a cell with the chance that the cell is in a lower unit. These chances are
    sorted down each column, so that a boulder counts as no contact.
    """
    grid, legend = stack.grid, stack.legend
    order = tuple(tuple(legend.codes.index(code) for code in unit) for unit in order)
    ranks, shape = ranks_in(order, len(legend)), grid.shape[1:] if cells is None else (len(cells),)
    at = (slice(None),) if cells is None else (slice(None), *np.transpose(cells))
    shares = np.zeros((len(order), grid.shape[0], *shape), np.float32)
    present = np.zeros((len(order), *shape), np.float32)
    for index in range(len(stack)):
        if stack.categorical:
            units = np.append(ranks, np.full(UNKNOWN + 1 - len(ranks), -1))[stack.cells(index)[at]]
            found = np.equal.outer(np.arange(len(order)), units)
            shares += found / np.float32(len(stack))
            present += found.any(axis=1) / np.float32(len(stack))
        else:
            shares[ranks[index]] += np.nan_to_num(stack.values(index)[at])
    present = present if stack.categorical else shares.max(axis=1)
    known = shares.sum(axis=0) > 0
    counts, height = known.sum(axis=0), grid.cell_size[2]
    ground = np.where(counts, grid.origin[2] - height * known.argmax(axis=0), np.nan)
    bases = np.full((len(order), len(quantiles), *shape), np.nan, np.float32)
    for unit in range(len(order) - 1):
        above = np.sort(np.where(known, shares[unit + 1 :].sum(axis=0), 2), axis=0)
        for row, quantile in enumerate(quantiles):
            wanted = np.clip(1 - quantile, 1e-3, 1 - 1e-3)
            first = np.count_nonzero(above < wanted, axis=0)
            over, under = (
                np.take_along_axis(above, np.clip(layer, 0, len(above) - 1)[None], 0)[0]
                for layer in (first - 1, first)
            )
            # Between the centers of two cells. Where one cell holds all the change, at their face.
            between = (wanted - over) / np.maximum(under - over, 1e-6) - 0.5
            layers = first + between * (first > 0) * (under - over < 0.999)
            bases[unit, row] = np.where(first < counts, ground - height * layers, np.nan)
    return Contacts(unit_names(order, legend.labels), tuple(quantiles), bases, present, ground)
