"""Maps of the top, the base and the thickness of units or classes, with their bounds."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from ..data.grid import Grid
from ..data.legend import UNKNOWN
from ..data.stack import Stack
from ..errors import TransioError
from ..estimation.distributions import check_probabilities
from ..feedback import Feedback
from ..preparation.gridding import plan_of
from ..preparation.parts.logged_units import UnitCells
from ..statistics.quantiles import ensemble_quantiles

_NUMBERS_AT_ONCE = 20_000_000


class Horizons:
    """A top or a base has its quantiles where the unit is present. A thickness is 0 where not."""

    def __init__(self, plan: Grid, names: Sequence[str], quantiles: Sequence[float]) -> None:
        check_probabilities(quantiles)
        self.plan, self._names, self._quantiles = plan, names, list(quantiles)
        # By what they hold, and then by name: a value for each cell of the plan.
        self.maps: dict[str, dict[str, np.ndarray]] = {
            kind: {} for kind in ("depths", "elevations", "isopachs", "presence")
        }

    @classmethod
    def of_units(cls, units: UnitCells, quantiles: Sequence[float], feedback: Feedback) -> Horizons:
        """From their surfaces, whatever the layers. The lowest has no base and no thickness."""
        result = cls(plan_of(units.grid), units.legend.labels, quantiles)
        outlook = units.surfaces.outlook
        # Where the ground is a guess, that blurs the elevations and not the depths.
        for shifted in (False, True)[: 1 + outlook.errors.any()]:
            for cells, bases in outlook.draws(feedback, shifted):
                add = partial(result._add, cells, outlook.ground[cells], shifted)
                for unit, (top, base) in enumerate(zip([0 * bases[0], *bases], bases)):
                    add(unit, base > top, {"top": top, "base": base}, base - top)
                add(len(bases), bases[-1] >= 0, {"top": bases[-1]})
        return result

    @classmethod
    def of_classes(cls, stack: Stack, quantiles: Sequence[float], feedback: Feedback) -> Horizons:
        """From realizations: a class's highest top, its lowest base, and all its beds together."""
        grid, count = stack.grid, len(stack.legend) if stack.categorical else 0
        if grid.ndim != 3 or not count:
            raise TransioError("Tops, bases and thicknesses need 3D realizations of classes.")
        result, (layers, _, columns) = (
            cls(plan_of(grid), stack.legend.labels, quantiles),
            grid.shape,
        )
        rows = max(1, _NUMBERS_AT_ONCE // (columns * (3 * count * len(stack) + layers)))
        for window in grid.tiles((layers, rows, columns)):
            cells = slice(window[1].start * columns, window[1].stop * columns)
            found = np.empty((count, 3, len(stack), cells.stop - cells.start), np.float32)
            for index in range(len(stack)):
                feedback.check()
                classes = stack.cells(index, window).reshape(layers, -1)
                for position, own in enumerate(found):
                    beds = classes == position
                    own[:, index] = beds.argmax(0), layers - beds[::-1].argmax(0), beds.sum(0)
            air = (classes != UNKNOWN).argmax(axis=0)
            ground, height = grid.origin[2] - air * grid.cell_size[2], grid.cell_size[2]
            for position, (top, base, amount) in enumerate(found):
                ends = {"top": (top - air) * height, "base": (base - air) * height}
                result._add(cells, ground, False, position, amount > 0, ends, amount * height)
            for values in (one for maps in result.maps.values() for one in maps.values()):
                values[cells][(classes == UNKNOWN).all(axis=0)] = np.nan
        return result

    def _add(
        self,
        cells: slice,
        ground: np.ndarray,
        only_elevations: bool,
        unit: int,
        present: np.ndarray,
        ends: dict[str, np.ndarray],
        thickness: np.ndarray | None = None,
    ) -> None:
        """From arrays [draw, cell], in which the `ends` are depths."""
        name, shares = self._names[unit], self._quantiles

        def keep(kind: str, title: str, values: np.ndarray) -> None:
            if title not in self.maps[kind]:
                self.maps[kind][title] = np.empty(self.plan.size, np.float32)
            if kind == "elevations" or not only_elevations:
                self.maps[kind][title][cells] = values

        keep("presence", name, present.mean(axis=0))
        for end, depths in ends.items():
            both = [*shares, *(1 - share for share in shares)]
            found = ensemble_quantiles(np.where(present, depths, np.nan), both)
            for share, depth, mirrored in zip(shares, found, found[len(shares) :]):
                keep("depths", f"{name}: {end}, quantile {share:g}", depth)
                keep("elevations", f"{name}: {end}, quantile {share:g}", ground - mirrored)
        if thickness is not None:
            for share, values in zip(shares, ensemble_quantiles(thickness, shares)):
                keep("isopachs", f"{name}: thickness, quantile {share:g}", values)
