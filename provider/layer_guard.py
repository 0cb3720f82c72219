"""Stops a run before a layer that it reads is deleted, which would crash QGIS."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from typing import Any
from weakref import WeakSet

from qgis.core import QgsMapLayer, QgsProperty
from qgis.PyQt import sip

from ..core.errors import TransioError

# Seconds. A run looks for cancellation many times a second; one that does not end by then is in a
# long array step, or waits for the main thread, and reads no layer.
_PATIENCE = 5.0
_LAYERS = ("source", "vector", "raster", "multilayer", "extent")  # types of parameters
_GONE = "The run was stopped, as a layer that it reads was removed from the project."
_guards: WeakSet[LayerGuard] = WeakSet()
_lock = threading.Lock()


class LayerGuard:
    """Made as a run is prepared, and entered by the thread that does its work."""

    def __init__(self, algorithm: Any, parameters: Any, project: Any, feedback: Any) -> None:
        inputs = [one.name() for one in algorithm.parameterDefinitions() if one.type() in _LAYERS]
        self._names = {name for key in inputs for name in _layer_names(parameters.get(key))}
        # A search on the worker makes QGIS 3.22 drop the project's variables, and crash if the
        # main thread is building them just then. So layers are found by their ids here.
        ids = {key: value for key in inputs if isinstance(value := parameters.get(key), str)}
        found = {key: project.mapLayer(value) for key, value in ids.items()} if project else {}
        self._layers = {key: layer for key, layer in found.items() if layer is not None}
        self._feedback = feedback
        self._worker: int | None = None
        self._stopped = False
        self._ended = threading.Event()
        with _lock:
            _guards.add(self)

    def __enter__(self) -> dict[str, Any]:
        """The project's layers that were given by their ids, by parameter."""
        with _lock:
            if self._stopped:
                raise TransioError(_GONE)
            self._worker = threading.get_ident()
        return {key: layer for key, layer in self._layers.items() if not sip.isdeleted(layer)}

    def __exit__(self, *error: object) -> None:
        with _lock:
            self._worker = None
            _guards.discard(self)
        self._ended.set()
        if self._stopped:
            raise TransioError(_GONE)

    def stop_if_reading(self, names: set[str]) -> None:
        """Cancel the run if it has one of these layers, and wait for it to let go."""
        with _lock:
            self._stopped |= bool(names & self._names)
            working = self._stopped and self._worker not in (None, threading.get_ident())
        if working and not sip.isdeleted(self._feedback):
            self._feedback.cancel()
            self._ended.wait(_PATIENCE)


def stop_readers(layers: list[Any]) -> None:
    """For the main thread, just before these layers are deleted."""
    names = {
        name
        for layer in layers
        for name in (layer.id(), layer.name(), layer.source(), layer.source().partition("|")[0])
    }
    with _lock:
        guards = list(_guards)
    for guard in guards:
        guard.stop_if_reading(names)


def _layer_names(value: Any) -> Iterator[str]:
    """Whatever in a parameter's value QGIS may find a layer by."""
    if hasattr(value, "selectedFeaturesOnly"):
        value = value.source
    if isinstance(value, QgsProperty):
        value = value.staticValue()
    if isinstance(value, list):
        for entry in value:
            yield from _layer_names(entry)
    elif isinstance(value, QgsMapLayer):
        yield value.id()
    elif isinstance(value, str) and value:
        yield value
