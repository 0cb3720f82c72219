"""The editor's pictures: the matrix of transiograms, and the preview."""

from __future__ import annotations

import numpy as np

from ...core.data.directions import Direction
from ...core.data.grid import Grid
from ...core.models.model import Model
from ...core.statistics.transiogram import Transiogram
from ...reports import svg
from ...reports.images import image
from ...reports.markup import Markup
from ...reports.plots import plot_matrix
from ...reports.series import GRAY, Dots, Frame, Line, Series
from ...reports.transiogram_plots import FEW_PAIRS, with_unit
from ..picture import Picture, key_of_classes

_MOST_CLASSES = 12  # across the matrix; more cannot be read on a screen


class TransiogramMatrix(Picture):
    """A panel for each pair of classes: from the row's to the column's."""

    def __init__(self) -> None:
        super().__init__()
        self.model: Model | None = None
        self.sample: Transiogram | None = None
        self.distances, self.curves = np.zeros(0), np.zeros((0, 0, 0))
        self._title = ""
        self.setMinimumSize(240, 200)

    def show_model(
        self, model: Model, direction: Direction, reach: float, sample: Transiogram | None
    ) -> None:
        """The model's curves out to `reach`, over the sample's dots if there are any."""
        self.model, self.sample = model, sample
        self.distances = reach * np.linspace(0, 1, 48) ** 1.6  # denser where the curves bend
        lags = self.distances[:, None, None] * direction.vectors(model.ndim)
        self.curves = model.t(lags).mean(axis=1)
        self._title = f"{with_unit('Lag', model.unit)}, {direction.name}"
        self.redraw()

    def draw(self, width: int, height: int) -> Markup | None:
        """The panels, with the classes' names above and beside them."""
        if self.model is None:
            return None
        shares, labels, sample = self.model.proportions, self.model.legend.labels, self.sample
        shown = np.sort(np.argsort(-shares, kind="stable")[:_MOST_CLASSES]).tolist()

        def panel(down: int, across: int) -> list[Series]:
            row, column = shown[down], shown[across]
            series: list[Series] = [
                Line(self.distances[[0, -1]], shares[column], "Proportion", GRAY, True, 1.0),
                Line(self.distances, self.curves[:, row, column], "Model"),
            ]
            if sample is not None:
                faint = sample.counts[:, row].sum(axis=1) < FEW_PAIRS
                series.append(Dots(sample.distances, sample.t[:, row, column], "Data", faint=faint))
            return series

        title = self._title + f"; the {len(shown)} commonest classes" * (len(shown) < len(labels))
        names = [labels[at] for at in shown]
        return plot_matrix(names, panel, title, y_limits=(0, 1), size=(width, height))


class Preview(Picture):
    """A small realization, with its scale."""

    def __init__(self) -> None:
        super().__init__()
        self.shown: tuple[Model, Grid, np.ndarray] | None = None
        self.setMinimumSize(200, 170)

    def draw(self, width: int, height: int) -> Markup | None:
        """The cells, axes, a caption and a key."""
        if self.shown is None:
            return None
        model, grid, cells = self.shown
        key, key_height = key_of_classes(model.legend.labels, model.legend.colors, width - 8, 2)
        across, down = (axis for axis, count in enumerate(grid.counts) if count > 1)
        spans = np.multiply(grid.counts, grid.cell_size)[[across, down]]
        size = np.array([width - 60, height - key_height - 46], dtype=float)
        if down == 1:  # a plan keeps its shape
            size = spans * (size / spans).min()
        frame = Frame(size[0], size[1], (0.0, spans[0]), (0.0, spans[1]))
        view = "plan, north up" if down == 1 else ("west to east", "south to north")[across]
        caption = with_unit(f"A realization: {'section, ' * (down == 2)}{view}", model.unit)
        return svg.canvas(
            width,
            height,
            svg.text(4, 15, caption, "start", width - 8),
            svg.moved(44, 24, svg.axes(frame), image(cells, model.legend.colors, *size)),
            svg.moved(4, frame.height + 46, key),
        )
