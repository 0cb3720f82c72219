"""From realizations and the grid of a flow model to the conductivities of its cells."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..data.class_values import value_table
from ..data.flow_grid import FlowGrid
from ..data.labels import listing
from ..data.limits import check_size
from ..errors import TransioError
from ..flow.upscaling import Upscaled, Upscaler
from ..preparation.site import Site
from ..preparation.units import METERS
from .summary import read_ensemble

_BYTES_PER_CELL = 16
_MOSTLY = 0.5  # of a flow cell's volume; with less covered, its value rests on a small part of it
_BARELY = 0.1  # of it. Most cells must have more, unless the user asks for filling


class Upscaling:
    """`cells` is complete once `realizations` has been taken to its end."""

    def __init__(
        self, site: Site, flow: FlowGrid, values: Sequence[Sequence[Any]], fill: bool = False
    ) -> None:
        """`values` has a row of (class, conductivity) for each class; none for a property."""
        self._label, self._fill = site.label, fill
        self._feedback, self.stack = site.feedback, read_ensemble(site)
        stack = self.stack
        check_size(stack.grid, _BYTES_PER_CELL)
        self.legend = stack.legend if stack.categorical else None
        if self.legend and not values:
            raise TransioError(
                f"Give the conductivity of each of {listing(self.legend.labels, 20)} in "
                f"{site.label('values')}."
            )
        if values and not self.legend:
            raise TransioError(
                f"The raster '{stack.name}' holds values already. "
                f"Leave {site.label('values')} empty."
            )
        self._table = value_table(self.legend, values) if self.legend else None
        if self._table is not None and np.nanmin(self._table) <= 0:
            raise TransioError("Every conductivity must be above 0. Give a seal a small one.")
        self.flow, self._upscaler = self._placed(flow, site.unit)
        if stack.grid.ndim == 2:
            self._feedback.info("The result is 2D, so it holds in every layer of the flow grid.")
        self._first: Upscaled | None = None
        self._sums = np.zeros((2 + len(self.legend or ()), *flow.active.shape))

    def realizations(self) -> Iterator[Upscaled]:
        """Each realization on the flow grid, in turn."""
        for index in range(len(self.stack)):
            self._feedback.progress(0.9 * index / len(self.stack))
            if self._table is None:
                values, classes = self.stack.values(index), None
                if (values <= 0).any():
                    raise TransioError(
                        f"Realization {index + 1} has values down to {np.nanmin(values):g}, and a "
                        "conductivity must be above 0. Give K itself, not its logarithm."
                    )
            else:
                classes = self.stack.cells(index)
                values = self._table[classes]
            result = self._upscaler(values, classes, len(self.legend or ()), self._feedback)
            if result is None:
                raise TransioError(
                    f"The flow grid '{self.flow.name}' lies where the result has no value. Check "
                    "its elevations, or simulate without a mask."
                )
            if self._first is None:
                self._first = result
                self._check_cover(result.covered[self.flow.active])
            self._sums += [np.log(result.k), np.log(result.k33), *result.shares]
            yield result

    @property
    def cells(self) -> dict[str, np.ndarray]:
        """A row for each active cell: the first realization, and the means over all of them."""
        flow, first, means = self.flow, self._first, self._sums / len(self.stack)
        if first is None:
            raise TransioError("No realization has been upscaled yet.")
        codes = self.legend.codes if self.legend else ()
        columns = {
            "top": flow.levels[:-1],
            "bottom": flow.levels[1:],
            "k": first.k,
            "k33": first.k33,
            "k_mean": np.exp(means[0]),
            "k33_mean": np.exp(means[1]),
            "covered": first.covered,
            **{f"share_{code}": share for code, share in zip(codes, means[2:])},
        }
        rows = flow.active[flow.layers].ravel()
        own = {name: column[flow.layers].ravel() for name, column in columns.items()}
        return {name: column[rows] for name, column in {**flow.cell_numbers, **own}.items()}

    def outlines(self) -> list[np.ndarray]:
        """The ring [vertex, (x, y)] of each row of `cells`."""
        rings = np.split(self.flow.vertices, self.flow.starts[1:-1])
        columns = np.nonzero(self.flow.active[self.flow.layers])[1]
        return [rings[column] for column in columns.tolist()]

    def _placed(self, flow: FlowGrid, unit: str) -> tuple[FlowGrid, Upscaler]:
        """MODFLOW does not say which unit its origin is in, so both are tried where they differ."""
        readings = {"": flow}
        if flow.unit and not unit:
            self._feedback.warn(
                f"The flow grid is in {flow.unit}, and the result has no CRS and so no unit. It is "
                f"taken to be in {flow.unit} too. If it is not, give it its CRS."
            )
        elif unit and not flow.unit and flow.name.lower().endswith(".grb"):
            self._feedback.warn(
                "A .grb file states no unit, and no input file beside it does, so it is taken to "
                f"be in {unit}. If it is not, set {self._label('grid_unit')}."
            )
        if flow.unit and unit and abs(METERS[flow.unit] / METERS[unit] - 1) > 1e-4:
            factor = METERS[flow.unit] / METERS[unit]
            words = f"The flow grid's lengths are converted from {flow.unit} to {unit}"
            readings = {
                f"{words}; its origin is taken to be in {unit}.": flow.scaled(factor, False),
                f"{words}, and its origin too.": flow.scaled(factor, True),
            }
        for words, reading in readings.items():
            upscaler = Upscaler(self.stack.grid, reading)
            if upscaler.meets:
                if words:
                    self._feedback.warn(words)
                return reading, upscaler
        flow = next(iter(readings.values()))
        raise TransioError(f"The flow grid '{flow.name}' misses the result. {self._advice(flow)}")

    def _advice(self, flow: FlowGrid) -> str:
        used = np.concatenate([flow.levels[:-1][flow.active], flow.levels[1:][flow.active]])
        low, high = (
            [*flow.vertices.min(axis=0), used.min()],
            [*flow.vertices.max(axis=0), used.max()],
        )
        unit = f" It states no unit, which is a likely cause: set {self._label('grid_unit')}."
        origin = "xll, yll and rotation" if flow.confining else "XORIGIN, YORIGIN and ANGROT"
        return (
            f"It spans {_spans(low, high)}, and the result {_spans(*self.stack.grid.bounds)}."
            f"{unit * (not flow.unit)} Check its elevations, and that its {origin} are in the "
            "result's CRS."
        )

    def _check_cover(self, covered: np.ndarray) -> None:
        barely = np.count_nonzero(covered < _BARELY)
        if barely > len(covered) / 2 and not self._fill:
            raise TransioError(
                f"The result misses or barely touches {barely:,} of the {len(covered):,} active "
                f"cells of the flow grid '{self.flow.name}'. {self._advice(self.flow)} If all that "
                f"is right, simulate a larger grid, or set {self._label('fill')} to give those "
                "cells the values of the nearest."
            )
        self._feedback.info(f"The flow grid has {len(covered):,} active cells.")
        if empty := np.count_nonzero(covered == 0):
            self._feedback.warn(
                f"{empty:,} of them lie outside the result, and take the values of the nearest "
                "cell within it. Simulate a larger grid to give them their own."
            )
        if partly := np.count_nonzero((covered > 0) & (covered < _MOSTLY)):
            self._feedback.info(f"The result fills less than half of {partly:,} of them.")


def _spans(low: Any, high: Any) -> str:
    return ", ".join(
        f"{axis} {one:.8g} to {other:.8g}" for axis, one, other in zip("xyz", low, high)
    )
