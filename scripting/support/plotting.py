"""Draws one map of a result with Matplotlib, which is imported only then."""

from __future__ import annotations

import importlib.util
import io
from typing import Any, NamedTuple

import numpy as np

from ...core.data.labels import listing
from ...core.data.legend import UNKNOWN, Legend
from ...core.errors import TransioError
from ...core.estimation.mapping import most_likely
from ...formats.raster_layout import PROBABILITIES
from ...formats.raster_reader import Raster

_MOST_KEYED = 24  # classes; the key of more would be taller than the map


class Picture(NamedTuple):
    title: str
    cells: np.ndarray  # [row, column]: positions in the legend if there is one, or else values
    legend: Legend | None
    limits: tuple[float | None, float | None]  # of the values' colors
    extent: tuple[float, ...]  # west, east, south, north
    axes: tuple[str, str]


def picture_of(raster: Raster, name: str | int | None, z: float | None, crs: Any) -> Picture:
    """Reads only the layer that is shown. See `Maps.plot`."""
    grid, layout, names = raster.grid, raster.layout, raster.names
    if name is not None and name not in (*names, *range(len(names))):
        raise TransioError(f"There is no map {name!r}. Choose from {listing(names, 20)}.")
    index = names.index(name) if isinstance(name, str) else name or 0
    (low, high), window, level = grid.bounds, grid.whole, ""
    if grid.ndim == 3:
        height = grid.cell_size[2]
        if z is not None and not low[2] <= z <= high[2]:
            raise TransioError(f"The maps reach from z = {low[2]:g} to {high[2]:g}.")
        layer = grid.shape[0] // 2 if z is None else int((high[2] - z) / height)
        layer = min(layer, grid.shape[0] - 1)
        window = (slice(layer, layer + 1), *window[1:])
        level = f" at z = {high[2] - (layer + 0.5) * height:g}"
    chances = layout is not None and layout.kind == PROBABILITIES
    title, legend = names[index], None
    if layout and chances and name is None:
        cells = most_likely(np.array([raster.values(at, window) for at in range(len(names))]))
        title, legend = "Most likely class", layout.legend
    elif layout and layout.categorical:
        cells, legend = raster.cells(index, window), raster.legend
    else:
        cells, title = raster.values(index, window), "Probability of " * chances + title
    unit = f" ({crs.linear_units})" if crs and crs.is_projected else ""
    is_section = layout is not None and "line" in layout.parameters
    axes = ("Along the line", "Elevation") if is_section else (f"x{unit}", f"y{unit}")
    limits, extent = (0, 1) if chances else (None, None), (low[0], high[0], low[1], high[1])
    return Picture(title + level, cells.reshape(grid.shape[-2:]), legend, limits, extent, axes)


def draw(picture: Picture, ax: Any = None) -> Any:
    """With a key of the classes, or a color bar."""
    if not importlib.util.find_spec("matplotlib"):
        raise TransioError("Plots need Matplotlib. Install it with: pip install matplotlib")
    from matplotlib import colors, patches, pyplot

    ax = pyplot.subplots(constrained_layout=True)[1] if ax is None else ax
    cells, legend = picture.cells, picture.legend
    look = {"extent": picture.extent, "interpolation": "nearest"}
    if legend:
        palette, classes = colors.ListedColormap(legend.colors), np.ma.masked_equal(cells, UNKNOWN)
        ax.imshow(classes, cmap=palette, vmin=-0.5, vmax=len(legend) - 0.5, **look)
        shown = np.unique(classes.compressed())[:_MOST_KEYED]
        marks = [patches.Patch(color=legend.colors[at]) for at in shown]
        labels = [_as_text(legend.labels[at]) for at in shown]
        ax.legend(marks, labels, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    else:
        low, high = picture.limits
        image = ax.imshow(cells, vmin=low, vmax=high, **look)
        ax.figure.colorbar(image, cax=ax.inset_axes((1.03, 0, 0.04, 1)))
    ax.set(title=_as_text(picture.title), xlabel=picture.axes[0], ylabel=picture.axes[1])
    ax.set_aspect("auto" if picture.axes[1] == "Elevation" else "equal")
    ax.ticklabel_format(style="plain", useOffset=False)
    ax.locator_params(nbins=5)
    return ax


def as_png(picture: Picture) -> bytes | None:
    """None without Matplotlib. It opens no window."""
    if not importlib.util.find_spec("matplotlib"):
        return None
    from matplotlib.figure import Figure

    figure, file = Figure(constrained_layout=True), io.BytesIO()
    draw(picture, figure.subplots())
    figure.savefig(file, format="png", bbox_inches="tight")
    return file.getvalue()


def _as_text(words: str) -> str:
    """Matplotlib would set what stands between dollar signs as a formula."""
    return words.replace("$", r"\$")
