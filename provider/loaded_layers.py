"""Layers that are open on a file which a run replaces.

Processing does not load an output again that the project has already, so such a layer would go
on showing the old map, under the new legend.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from qgis.core import QgsDataProvider, QgsProject, QgsRasterLayer
from qgis.PyQt.QtCore import QCoreApplication, QObject, pyqtSignal, pyqtSlot

from ..core.errors import TransioError
from .destinations import LAYER_MARK
from .input_layers import path_of, table_of


def check_not_edited(context: Any, path: str) -> None:
    """Refuse an output whose layer has edits, which could then never be saved."""
    for layer in _layers_on(context.project(), [path]):
        if not isinstance(layer, QgsRasterLayer) and layer.isEditable():
            raise TransioError(
                f"The output '{path}' is being edited as the layer '{layer.name()}'. Stop the "
                "editing, or choose another name."
            )


def reopen_layers(context: Any, paths: Sequence[str]) -> None:
    """Make the layers on these files show what is in them now. For any thread."""
    _reopen(_layers_on(context.temporaryLayerStore(), paths))
    _messenger.replaced.emit(context.project() or QgsProject.instance(), list(paths))


class _Messenger(QObject):
    """Its slot runs on the main thread, which owns the project, before the run's task ends."""

    replaced = pyqtSignal(object, object)

    def __init__(self) -> None:
        super().__init__()
        if application := QCoreApplication.instance():
            self.moveToThread(application.thread())
        self.replaced.connect(self._receive)

    @pyqtSlot(object, object)
    def _receive(self, project: Any, paths: list[str]) -> None:
        with suppress(RuntimeError):  # the project has been deleted since
            _reopen(_layers_on(project, paths))


_messenger = _Messenger()


def _layers_on(store: Any, paths: Iterable[str]) -> list[Any]:
    """A path may end in the name of a layer. The other layers of that file are then left out."""
    parts = (path.partition(LAYER_MARK) for path in paths)
    wanted = [(_canonical(file), table.casefold()) for file, _, table in parts]
    layers = store.mapLayers().values() if store is not None and wanted else ()
    return [
        layer
        for layer in layers
        if layer.providerType() in ("gdal", "ogr", "delimitedtext")
        and any(
            file == _canonical(path_of(layer)) and table in ("", table_of(layer))
            for file, table in wanted
        )
    ]


def _canonical(path: str) -> str:
    return os.path.normcase(os.path.realpath(path))


def _reopen(layers: list[Any]) -> None:
    # As GDAL closes the old file, it saves that one's statistics beside the new one.
    beside = {Path(f"{path_of(layer)}.aux.xml") for layer in layers}
    written = {path: path.read_bytes() for path in beside if path.is_file()}
    for layer in layers:
        _open_again(layer, restyle=False)
    for path in beside:
        with suppress(OSError):  # there is none
            if path in written:
                path.write_bytes(written[path])
            else:
                path.unlink()
    for layer in layers:
        _open_again(layer, restyle=isinstance(layer, QgsRasterLayer))
        layer.triggerRepaint()


def _open_again(layer: Any, restyle: bool) -> None:
    layer.reload()
    options = QgsDataProvider.ProviderOptions()
    layer.setDataSource(layer.source(), layer.name(), layer.providerType(), options, restyle)
