"""One run of an algorithm: its parameter values, its log and its outputs."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any, TypeVar

from qgis.core import QgsFeatureRequest

from ...core.data.machine import keep_freed_memory
from ...core.data.thumbnail import Thumbnail
from ...core.errors import TransioError
from ...core.feedback import Feedback, Journal, journaled
from ...formats.account import what_was_made
from ...formats.raster_layout import Layout
from ...formats.staging import Staging
from . import compat
from .loaded_layers import check_not_edited, reopen_layers
from .parameter_values import ParameterValues

_Item = TypeVar("_Item")


class Run(ParameterValues, ExitStack):
    """What an algorithm opens on this stack is closed before its outputs are moved into place."""

    def __init__(self, algorithm: Any, parameters: Any, context: Any, feedback: Any) -> None:
        channel = Feedback(
            on_progress=lambda done: feedback.setProgress(100 * done),
            is_canceled=feedback.isCanceled,
            info=feedback.pushInfo,
            warn=feedback.pushWarning,
        )
        keep_freed_memory()
        ExitStack.__init__(self)
        self.journal = Journal()
        channel = journaled(channel, self.journal)
        ParameterValues.__init__(self, algorithm, parameters, context, channel)
        self.thumbnails: dict[str, Thumbnail] = {}  # of its rasters, for the report
        self.layouts: list[Layout] = []  # of the rasters that it has opened
        self.results: dict[str, Any] = {}
        self.staging = self.enter_context(Staging(self.input_files(), self.feedback))
        self._staged: dict[str, Path] = {}
        # A bad output path is refused now, not after the work.
        with ExitStack() as undo:
            undo.push(self)
            for definition in algorithm.destinationParameterDefinitions():
                self._stage(definition)
            undo.pop_all()

    def output_path(self, name: str) -> Path | None:
        """Where to write an output file, or None if it is not wanted.

        The path is a temporary one. What is written there moves into place if the run succeeds.
        """
        return self._staged.get(name)

    def closing(self, stream: Iterator[_Item]) -> Iterator[_Item]:
        """A stream that is closed, and its threads stopped, when the run ends, however it ends."""
        self.callback(getattr(stream, "close", list))
        return stream

    def features(self, source: Any) -> Any:
        """All features of a source, valid or not. Its file is let go however the run ends.

        QGIS has only a few connections to a file, and waits for ever once all are taken.
        """
        return self.closing(source.getFeatures(QgsFeatureRequest(), compat.SKIP_VALIDITY_CHECKS))

    def drop_unwritten(self) -> None:
        """Take back the outputs that were asked for but do not apply to this input."""
        for name, path in self._staged.items():
            if not path.exists():
                self.feedback.info(f"{self.label(name)} does not apply here, and is not written.")
                to_load = self.context.layersToLoadOnCompletion()
                if to_load.pop(self.results.pop(name), None) is not None:
                    self.context.setLayersToLoadOnCompletion(to_load)

    def tell_what_was_made(self) -> None:
        """End the log with a line on the map or the realizations, if the run made any."""
        if line := what_was_made(self.layouts, self.journal.unit):
            self.feedback.info(line)

    def refresh_layers(self) -> None:
        """Once the outputs are in place, make layers that were open on their files show them."""
        reopen_layers(
            self.context, [self.results[one] for one in self._staged if one in self.results]
        )

    def _stage(self, definition: Any) -> None:
        name, kind = definition.name(), definition.type()
        if not self.given(name) or (kind == "sink" and not _is_file(str(self.value(name)))):
            return
        path = self.get(
            "OutputLayer" if kind in ("sink", "rasterDestination") else "FileOutput", name
        )
        if kind == "rasterDestination" and Path(path).suffix.lower() not in (".tif", ".tiff"):
            raise TransioError(f"{self.label(name)} is a GeoTIFF: end its name in .tif.")
        if kind == "sink" and not Path(path).suffix:  # QGIS adds one only as it writes
            return
        if kind == "sink":
            _check_vector_name(path)
        check_not_edited(self.context, path)
        self._staged[name] = self.staging.path(path)
        self.results[name] = path


def _is_file(destination: str) -> bool:
    """Whether features go to a file of their own, not to memory or into a database."""
    rest = os.path.splitdrive(destination)[1]
    return destination != "TEMPORARY_OUTPUT" and ":" not in rest.partition("/")[0]


def _check_vector_name(path: str) -> None:
    """Refuse the names in whose place GDAL would write a file of another name."""
    if "|layername=" in path:
        raise TransioError(
            f"'{path}' is no name of a file. To add a layer to a GeoPackage, choose 'Save to "
            "GeoPackage', or give ogr:dbname='FILE' table=\"LAYER\" (geom)."
        )
    if path.lower().endswith(".shp") and not path.endswith(".shp"):
        raise TransioError(f"End the name of '{path}' in .shp, in lower case.")
