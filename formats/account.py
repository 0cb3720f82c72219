"""What a run tells of its rasters: the last line of its log, and the pictures of its report."""

from __future__ import annotations

from collections.abc import Sequence

from ..core.data.labels import counted
from ..core.data.lengths import cells_in_words
from ..core.data.thumbnail import Thumbnail
from .raster_layout import PROBABILITIES, REALIZATIONS, VALUE_REALIZATIONS, Layout
from .raster_writer import RasterWriter

_PICTURED = (PROBABILITIES, "mean", "connectivity")  # the kinds of rasters that reports show


def what_was_made(layouts: Sequence[Layout], unit: str) -> str:
    """A sentence on the map or the realizations among a run's rasters; empty if there are none."""
    for layout in layouts:
        count, grid = len(layout.names), layout.grid
        classes = (
            f"{len(layout.legend)} class{'es' * (len(layout.legend) > 1)}" if layout.legend else ""
        )
        made = {
            PROBABILITIES: f"a map of the probabilities of {classes}",
            REALIZATIONS: f"{counted(count, 'realization')} of {classes}",
            VALUE_REALIZATIONS: f"{counted(count, 'realization')} of the value",
            "distribution": f"a map of the value's distribution at {counted(count, 'threshold')}",
            "mean": "a map of the value's mean",
        }
        if layout.kind in made:
            bands = f" Each map is {layout.layers:,} bands, from the top down." * (
                layout.layers > 1
            )
            return f"Made {made[layout.kind]}, on {cells_in_words(grid, unit)}.{bands}"
    return ""


def pictured(
    writer: RasterWriter | None, layout: Layout, thumbnails: dict[str, Thumbnail] | None
) -> RasterWriter | None:
    """The writer of a raster, which also fills its entry of `thumbnails` if reports show its kind.

    A raster that is not wanted has no writer, and then gets one that only fills the thumbnail.
    """
    if thumbnails is None or layout.kind not in _PICTURED:
        return writer
    writer = writer or RasterWriter(layout, lambda *_: None)
    legend = writer.layout.legend
    title = "Most likely class" if legend else layout.names[0]
    writer.thumbnail = thumbnails[layout.kind] = Thumbnail(layout.grid, title, legend)
    return writer
