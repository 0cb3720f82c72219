"""A call's arguments as the values of its algorithm's parameters, and in words."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator, Mapping
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas

from ...algorithms.declaration import inputs, kinds
from ...algorithms.declaration.algorithm import Algorithm, Group
from ...core.data.labels import split_list
from ...core.data.lengths import LOCAL_UNIT
from ...core.errors import TransioError
from ...core.feedback import Feedback
from ...core.models.model import Model
from ...core.models.variogram import Variogram
from ...reports.document import source_name
from ..maps import Maps
from ..study import Study
from .signatures import STUDY_FIELDS, study_parameters
from .systems import parse_crs

# One study serves many methods. These fields only say how to read or to grid what else it has.
_HARMLESS = {one.key for one in (*inputs.samples(), inputs.BAND, *inputs.GRID)} | {
    one.key for one in inputs.AUTOMATIC_SITE if getattr(one, "parent", "INPUT") != "INPUT"
}
_PATHS = (str, os.PathLike)


class Arguments:
    """Whatever the user left out has its declared default."""

    def __init__(self, algorithm: Algorithm, given: dict[str, Any], feedback: Feedback) -> None:
        self.algorithm, self.named, self._as_typed = algorithm, algorithm.adapt(given), given
        self.study = Study() if given.get("study") is None else given["study"]
        if not isinstance(self.study, Study):
            raise TransioError("The study must be a Study, such as Study(points, 'soil').")
        self._of_study = study_parameters(algorithm)
        self._check_unused(feedback)
        self._values: dict[str, Any] = {
            name: one.default for name, one in algorithm.parameters.items()
        }
        for one in algorithm.takes:
            source = vars(self.study) if one in self._of_study else self.named
            value = source.get(one.key)
            if isinstance(one, kinds.Bundle) and one.join is None:
                self._spread(one, value)
            elif value is not None:
                self._values[one.name] = value
        rasters = self._values.get(inputs.INPUT_RASTER.name)
        if (
            inputs.MORE_RASTERS in algorithm.takes
            and isinstance(rasters, (list, tuple))
            and rasters
        ):
            self._values[inputs.INPUT_RASTER.name], *more = rasters
            self._values[inputs.MORE_RASTERS.name] = more

    def given(self, parameter: kinds.Parameter[Any]) -> bool:
        """Whether it is neither None nor empty. The empty word of a choice is a value."""
        value = self._values.get(parameter.name)
        return value is not None if type(parameter) is kinds.Choice else _is_given(value)

    def value(self, parameter: kinds.Parameter[Any]) -> Any:
        """As the parameter's kind has it; a layer as it was given."""
        if not self.given(parameter):
            return parameter.empty
        value, label = self._values[parameter.name], self.label(parameter)
        if isinstance(parameter, kinds.Choice):
            several = isinstance(parameter, kinds.Choices)
            words = _texts(value) if several else [value]
            if wrong := [word for word in words if word not in list(parameter.options)]:
                choices = ", ".join(map(repr, parameter.options))
                raise TransioError(f"{label} must be one of {choices}, not {wrong[0]!r}.")
            return words if several else value
        if isinstance(parameter, (kinds.Number, kinds.Integer)):
            return _bounded(parameter, _number(value, label), label)
        if isinstance(parameter, kinds.Numbers):
            entries = split_list(value) if isinstance(value, str) else np.ravel(value).tolist()
            return [float(_number(entry, label)) for entry in entries]
        if isinstance(parameter, kinds.ModelFile) and not isinstance(value, (Model, *_PATHS)):
            raise TransioError("The model must be a model, or the path of a model file.")
        readers = (one for kind, one in _READERS.items() if isinstance(parameter, kind))
        return next(readers, lambda same: same)(value)

    def label(self, declared: kinds.Declared) -> str:
        """The name of its argument."""
        bundles = (one for one in self.algorithm.takes if declared in getattr(one, "parts", ()))
        key = getattr(next(bundles, declared), "key", declared.name)
        value = self.named.get(key)
        if _is_given(value) and not _is_given(self._as_typed.get(key)):  # `adapt` has moved it
            key = next((name for name, typed in self._as_typed.items() if typed is value), key)
        return f"`{key}`"

    def files(self) -> Iterator[str | os.PathLike[str]]:
        """Those of the inputs, and of all else that the study holds."""
        read = (kinds.Placed, kinds.File, kinds.ModelFile)
        own = [*self.algorithm.parameters.values()]
        values = [self._values[one.name] for one in own if isinstance(one, read)]
        values += [vars(self.study)[one.key] for one in inputs.AUTOMATIC_SITE if _is_layer(one)]
        for value in values:
            for one in value if isinstance(value, (list, tuple)) else [value]:
                if isinstance(source := one.source if isinstance(one, Maps) else one, _PATHS):
                    yield source

    def record(self) -> dict[str, Any]:
        """The function and its options, to store with a result. Threads change no result."""
        plain = (kinds.Flag, kinds.Integer, kinds.Number, kinds.Numbers, kinds.Choice, kinds.Texts)
        own = [one for one in self.algorithm.takes if isinstance(one, plain)]
        own = [one for one in own if self.given(one) and one is not inputs.THREADS]
        return {"function": self.algorithm.function, **{one.key: self.value(one) for one in own}}

    def settings(self, unit: str) -> list[tuple[str, str]]:
        """The name and the value of each argument, and of each field that the study was given."""
        settings = [("Function", f"transio.scripting.{self.algorithm.function}")]
        for one in self.algorithm.takes:
            value = self._as_typed.get(one.key)
            if one in self._of_study:
                value = getattr(self.study, one.key)
                value = None if value is STUDY_FIELDS[one.key] else value
            # A CRS is told as that of the work.
            listed = not isinstance(one, kinds.Crs) and one is not inputs.THREADS
            if listed and (words := _in_words(one, value, unit)):
                settings.append((one.key, words))
        return settings

    def _spread(self, bundle: kinds.Bundle[Any], values: Any) -> None:
        if values is not None and len(values) != len(bundle.parts):
            raise TransioError(f"{self.label(bundle)} needs {len(bundle.parts)} entries.")
        self._values.update(zip((part.name for part in bundle.parts), values or ()))

    def _check_unused(self, feedback: Feedback) -> None:
        """A map without an input is not the one that was asked for. A description is still true."""
        algorithm, taken = self.algorithm, {one.site for one in self.algorithm.takes} | _HARMLESS
        unused = (name for name, value in vars(self.study).items() if _is_given(value))
        if not (names := ", ".join(f"`{name}`" for name in unused if name not in taken)):
            return
        maps = any(isinstance(one, kinds.RasterOutput) for one in algorithm.gives)
        if maps and algorithm.group in (Group.START, Group.ESTIMATE, Group.SIMULATE):
            raise TransioError(
                f"{algorithm.function} cannot use {names}. Leave that out, or choose a method that "
                "takes it."
            )
        feedback.info(f"{algorithm.function} does not use {names}.")


def _is_given(value: Any) -> bool:
    return value is not None and not (isinstance(value, (str, list, tuple, dict)) and not value)


def _is_layer(parameter: kinds.Parameter[Any]) -> bool:
    return isinstance(parameter, kinds.Placed) and parameter.key in STUDY_FIELDS


def _number(value: Any, label: str) -> float:
    if isinstance(value, Integral):  # a long seed would not survive as a float
        return int(value)
    try:
        number = float(value)
    except (TypeError, ValueError):
        number = math.nan
    if not math.isfinite(number):
        raise TransioError(f"{label} takes finite numbers, not {value!r}.")
    return number


def _bounded(parameter: kinds.Number | kinds.Integer, number: float, label: str) -> float:
    if parameter.minimum is not None and number < parameter.minimum:
        raise TransioError(f"{label} must be {parameter.minimum:,} or more.")
    if parameter.maximum is not None and number > parameter.maximum:
        raise TransioError(f"{label} must be {parameter.maximum:,} or less.")
    if isinstance(parameter, kinds.Integer) and number != int(number):
        raise TransioError(f"{label} must be a whole number.")
    return int(number) if isinstance(parameter, kinds.Integer) else float(number)


def _texts(value: Any) -> list[str]:
    if isinstance(value, str):
        return split_list(value)
    return [str(value)] if np.isscalar(value) else list(map(str, value))


def _rows(table: Any) -> list[list[Any]]:
    rows = table.items() if isinstance(table, (Mapping, pandas.Series)) else table
    rows = rows.to_numpy() if isinstance(rows, pandas.DataFrame) else rows
    return [[None if cell != cell else cell for cell in row] for row in rows]  # NaN is empty


_READERS: dict[type, Any] = {
    kinds.Flag: bool,
    kinds.Text: str,
    kinds.Texts: _texts,
    kinds.Matrix: _rows,
    kinds.Crs: parse_crs,
    kinds.File: Path,
    kinds.Folder: Path,
}


def _in_words(parameter: kinds.Parameter[Any], value: Any, unit: str) -> str:
    if isinstance(value, (list, tuple, np.ndarray)):
        entries = list(filter(None, (_in_words(parameter, entry, unit) for entry in value)))
        return ("; " if any(", " in entry for entry in entries) else ", ").join(entries)
    if isinstance(value, (bool, np.bool_)):
        return "yes" if value else "no"
    if isinstance(value, Real):
        is_length = getattr(parameter, "in_map_units", False)
        return f"{float(value):.12g}" + f" {unit or LOCAL_UNIT}" * is_length
    if isinstance(value, Maps):
        in_memory = isinstance(value.source, bytes)
        return "maps in memory" if in_memory else source_name(str(value.source))
    if isinstance(value, _PATHS):
        is_file = isinstance(parameter, (kinds.Placed, kinds.File, kinds.Folder, kinds.ModelFile))
        return source_name(str(os.fspath(value))) if is_file else str(value)
    if isinstance(value, (pandas.DataFrame, Mapping)):
        return f"a table of {len(value):,} rows"
    if isinstance(value, Variogram):
        return value.described(unit)
    if isinstance(getattr(value, "name", None), str):  # an open raster
        return source_name(value.name)
    return "" if value is None else f"a {type(value).__name__}"
