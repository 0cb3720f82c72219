"""From realizations, classes and sources to bodies and the chance of being connected."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..data.labels import find_class, listing
from ..data.legend import UNKNOWN
from ..data.limits import check_size
from ..errors import TransioError
from ..flow.bodies import Bodies
from ..flow.sources import source_cells
from ..preparation.layers import Shape
from ..preparation.site import Site
from .summary import read_ensemble

MOST_BODIES = 100  # listed for each realization; the rest are mostly single cells
WAYS = ("west to east", "south to north", "top to base")
_BYTES_PER_CELL = 28


class Connectivity:
    """Everything but `numbered` is complete once that has been taken to its end."""

    def __init__(
        self,
        site: Site,
        classes: Sequence[str],
        sources: Sequence[Shape] | None = None,
        depth: float | None = None,
        corners: bool = False,
    ) -> None:
        self._feedback, self._corners, self.stack = site.feedback, corners, read_ensemble(site)
        self.grid, legend = self.stack.grid, self.stack.legend
        check_size(self.grid, _BYTES_PER_CELL)
        if not classes:
            raise TransioError(
                f"Name the classes that let water through in {site.label('classes')}, from "
                f"{listing(legend.labels, 20)}."
            )
        positions = sorted({find_class(name, legend) for name in classes})
        self.labels = [legend.labels[position] for position in positions]
        self._chosen = np.isin(np.arange(UNKNOWN + 1), positions)
        self.has_sources = sources is not None
        self._sources = None
        if sources is not None:
            known = self.stack.cells(0) != UNKNOWN
            self._sources = source_cells(site, sources, depth, self.grid, known)
        else:
            site.feedback.info(
                "With no sources, the map is the chance of lying in the largest body."
            )
        self._joined, self._known = np.zeros(
            (2, *self.grid.shape), np.uint16 if len(self.stack) < 2**16 else np.uint32
        )
        self._realizations: list[dict[str, Any]] = []
        self._bodies: list[dict[str, np.ndarray]] = []

    def numbered(self) -> Iterator[np.ndarray]:
        """For each realization in turn, the number of each cell's body; NaN outside the bodies."""
        feedback = self._feedback
        for index in range(len(self.stack)):
            feedback.progress(index / len(self.stack))
            cells = self.stack.cells(index)
            known = cells != UNKNOWN
            if not known.any():
                raise TransioError(f"Realization {index + 1} has no classes: all of it is nodata.")
            bodies = Bodies.of(self._chosen[cells], known, self._sources, self._corners)
            picked = bodies.joined if self.has_sources else np.arange(len(bodies.sizes)) == 0
            self._joined += bodies.cells_of(picked)
            self._known += known
            self._record(index + 1, bodies, int(known.sum()))
            yield np.where(bodies.numbers > 0, bodies.numbers.astype(np.float32), np.float32("nan"))
        if max(row["bodies"] for row in self._realizations) > MOST_BODIES:
            feedback.info(f"The table of bodies has the {MOST_BODIES} largest of each realization.")

    @property
    def chances(self) -> np.ndarray:
        """The share of the realizations in which each cell is joined; NaN at nodata."""
        return self._joined / np.where(self._known > 0, self._known, np.float32("nan"))

    @property
    def realizations(self) -> dict[str, np.ndarray]:
        """A table with a row a realization. Sizes are areas, or in 3D volumes."""
        rows = self._realizations
        return {name: np.array([row[name] for row in rows]) for name in rows[0]}

    @property
    def bodies(self) -> dict[str, np.ndarray]:
        """A table with a row a body."""
        return {
            name: np.concatenate([part[name] for part in self._bodies]) for name in self._bodies[0]
        }

    def __str__(self) -> str:
        table, names = self.realizations, listing(self.labels, 20)
        if not table["size"].any():
            return f"No realization holds {names}."
        spans = (
            f"{way} in {table[f'spans_{axis}'].mean():.0%}"
            for axis, way in zip("xyz"[: self.grid.ndim], WAYS)
        )
        words = (
            f"The largest body holds {table['largest'].sum() / table['size'].sum():.0%} of "
            f"{names}. A body spans the grid from {', '.join(spans)} of the realizations."
        )
        if self.has_sources:
            words += (
                f" A source touches a body in {(table['joined'] > 0).mean():.0%} of them, and is "
                f"joined to {table['joined'].sum() / table['size'].sum():.0%} of {names}."
            )
        return words

    def _record(self, number: int, bodies: Bodies, known: int) -> None:
        sizes = bodies.sizes * float(np.prod(self.grid.cell_size))
        flags = {f"spans_{axis}": spans for axis, spans in zip("xyz", bodies.spans)}
        self._realizations.append(
            {
                "number": number,
                "bodies": len(sizes),
                "size": sizes.sum(),
                "share": bodies.sizes.sum() / known,
                "largest": sizes.max(initial=0),
                "connected": bodies.connectivity,
                **{name: int(flag.any()) for name, flag in flags.items()},
                **({"joined": sizes[bodies.joined].sum()} if self.has_sources else {}),
            }
        )
        flags.update({"joined": bodies.joined} if self.has_sources else {})
        columns = {
            "number": np.full(len(sizes), number),
            "body": np.arange(1, len(sizes) + 1),
            "cells": bodies.sizes,
            "size": sizes,
            **{name: flag.astype(int) for name, flag in flags.items()},
        }
        self._bodies.append({name: got[:MOST_BODIES].copy() for name, got in columns.items()})
