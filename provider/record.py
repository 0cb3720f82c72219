"""What went into a run, as its rasters store it and as its report lists it."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from ..algorithms.declaration import kinds
from ..algorithms.declaration.inputs import THREADS
from ..core.data.lengths import LOCAL_UNIT
from ..reports.document import without_secrets
from .input_layers import InputLayers


def record_of(inputs: InputLayers) -> dict[str, Any]:
    """The algorithm and its inputs. Layers go by name alone: a source can hold a password."""
    given = filter(inputs.given, inputs.declared.parameters.values())
    values = {one.name: _recorded(inputs, one) for one in given}
    values.pop(THREADS.name, None)  # they change no result
    return {"algorithm": f"transio:{inputs.declared.id}", **values}


def settings_of(inputs: InputLayers, unit: str) -> list[tuple[str, str]]:
    """The label and the value of each parameter in the record, as its dialog words them."""
    record, declared = record_of(inputs), inputs.declared
    settings = [("Algorithm", f"{declared.title} ({record.pop('algorithm')})")]
    for name, value in record.items():
        parameter = declared.parameters[name]
        settings.append((parameter.label, _in_words(inputs, parameter, value, unit)))
    return [(label, words) for label, words in settings if words]


def _recorded(inputs: InputLayers, parameter: kinds.Parameter[Any]) -> Any:
    name = parameter.name
    if isinstance(parameter, kinds.Vector):
        file = inputs.table_file(name)
        return (
            Path(file).stem if file else without_secrets(inputs.name_of(inputs.source(parameter)))
        )
    if isinstance(parameter, (kinds.Raster, kinds.Rasters)):
        # QGIS can name a layer after the whole string that it was opened by.
        names = [without_secrets(inputs.name_of(one)) for one in inputs.raster_layers(parameter)]
        return names if isinstance(parameter, kinds.Rasters) else names[0]
    if isinstance(parameter, (kinds.File, kinds.Folder, kinds.ModelFile)):
        return inputs.value(parameter).name
    if isinstance(parameter, kinds.Extent):
        return inputs.get("Extent", name).toString()
    if isinstance(parameter, kinds.Crs):
        return inputs.get("Crs", name).authid() or inputs.get("Crs", name).toProj()
    if isinstance(parameter, (kinds.Number, kinds.Integer)):
        number = inputs.value(parameter)
        return int(number) if float(number).is_integer() else number
    return inputs.raw(name)


def _in_words(inputs: InputLayers, parameter: kinds.Parameter[Any], value: Any, unit: str) -> str:
    if isinstance(parameter, kinds.Flag):
        return "yes" if inputs.value(parameter) else "no"
    if isinstance(parameter, kinds.Choices):
        return "; ".join(parameter.options[word] for word in inputs.value(parameter))
    if isinstance(parameter, kinds.Choice):
        return parameter.options[inputs.value(parameter)]
    if isinstance(parameter, kinds.Matrix):
        typed = inputs.value(parameter)
        rows = [["–" if cell is None else str(cell) for cell in row] for row in typed]
        return "; ".join(", ".join(row) for row in [list(parameter.columns)] * bool(rows) + rows)
    if isinstance(parameter, kinds.Number) and parameter.in_map_units:
        return f"{value} {unit or LOCAL_UNIT}"
    return ", ".join(map(str, value if isinstance(value, list) else [value]))
