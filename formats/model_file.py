"""The model file: JSON with the classes, their proportions and a model, or one for each part."""

from __future__ import annotations

import os
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from ..core.data.colors import colors_for
from ..core.data.labels import keep_classes
from ..core.data.legend import MAX_CLASSES, Legend
from ..core.errors import TransioError
from ..core.feedback import Feedback
from ..core.models.model import Model
from ..core.models.parts import PartedModel, PartModel
from .json_document import Section, compact, dumps, loads
from .model_forms import FORMS, Common
from .text import read_text
from .tprogs.curves import write_model_curves
from .tprogs.par import is_par, model_from_par, model_to_par

FORMAT = "transio-model"
VERSION = 2  # is written; every earlier one is read too
_MOST_PARTS = 100_000  # more than fit in MAX_BYTES at any real size
MAX_BYTES = 64 * 2**20  # a large table takes a tenth of this; a raster given by mistake, more
_PYTHON_WARNINGS = Feedback(warn=warnings.warn)


def read_model(path: str | os.PathLike[str], feedback: Feedback | None = None) -> Model:
    """The model in a model file or a T-PROGS .par file."""
    if os.path.isfile(path) and os.path.getsize(path) > MAX_BYTES:
        raise TransioError(f"{Path(path).name} is over {MAX_BYTES // 2**20} MB: no model file is.")
    text = read_text(Path(path), western=Path(path).suffix.lower() == ".par")
    try:
        if is_par(text):
            return model_from_par(text, Path(path).parent, feedback or _PYTHON_WARNINGS)
        return model_from_text(text)
    except TransioError as error:
        raise TransioError(f"Cannot use the model file {Path(path).name}. {error}") from error


def write_model(
    model: Model, path: str | os.PathLike[str], feedback: Feedback | None = None
) -> None:
    """Write a model file; or, for T-PROGS, a chain to a .par file or curves to .eas files."""
    target, feedback = Path(path), feedback or _PYTHON_WARNINGS
    if isinstance(model, PartedModel) and target.suffix.lower() in (".par", ".eas"):
        raise TransioError("T-PROGS's files cannot hold zones or units. End the name in .json.")
    if target.suffix.lower() == ".eas":
        write_model_curves(model, target, feedback)
        return
    as_par = target.suffix.lower() == ".par"
    content = (
        model_to_par(model, target.stem, feedback) if as_par else model_to_text(model)
    ).encode()
    if len(content) > MAX_BYTES:
        raise TransioError("The model is too large for a model file. Use fewer lags or classes.")
    target.write_bytes(content)


def model_to_text(model: Model, one_line: bool = False) -> str:
    """The content of a model file."""
    whole = model.whole if isinstance(model, PartedModel) else model
    legend, form = whole.legend, _form_of(whole)
    classes = zip(legend.codes, legend.labels, legend.colors, whole.proportions)
    document = {
        "format": FORMAT,
        "version": VERSION,
        "form": form,
        "unit": whole.unit,
        "classes": [dict(zip(("code", "label", "color", "proportion"), got)) for got in classes],
        "floor": whole.floor,
        **FORMS[form].write(whole),
    }
    if isinstance(model, PartedModel):
        document["by_part"] = [_write_part(name, part) for name, part in model.parts.items()]
    return compact(document) if one_line else dumps(document) + "\n"


def model_from_text(text: str) -> Model:
    """The model in the content of a model file of any format version so far."""
    document = loads(text)
    document.text("format", choices=[FORMAT])
    version = document.integer("version")
    if not 1 <= version <= VERSION:
        raise TransioError(
            f"It has format version {version}, and this Transio reads versions 1 to {VERSION}. "
            "Update Transio, or make the model again."
        )
    model = _read_form(document, _read_common(document))
    if "by_part" in document:
        sections = document.sections("by_part", _MOST_PARTS)
        parts = {section.text("name"): _read_part(section, model) for section in sections}
        if len(parts) < len(sections):
            raise document.error("by_part", "has one name twice. Give each part its own")
        with document.blamed("by_part"):
            model = PartedModel(model, parts)
    document.refuse_unread()
    return model


def _form_of(model: Model) -> str:
    for name, form in FORMS.items():
        if type(model) is form.kind:
            return name
    raise TransioError(f"A {type(model).__name__} cannot be stored in a model file.")


def _read_form(section: Section, common: Common) -> Model:
    form = section.text("form", choices=list(FORMS))
    try:
        with np.errstate(over="raise", invalid="raise", divide="raise"):
            return FORMS[form].read(section, common)
    except (ArithmeticError, ValueError) as error:
        raise TransioError(
            f"The numbers of its {form} model are too far apart in size to compute with."
        ) from error


def _write_part(name: str, part: PartModel) -> dict[str, Any]:
    if isinstance(part, Legend):
        return {"name": name, "classes": [{"code": part.codes[0], "proportion": 1}]}
    shares, form = zip(part.legend.codes, part.proportions), _form_of(part)
    classes = [{"code": code, "proportion": share} for code, share in shares]
    common = {"name": name, "form": form, "classes": classes, "floor": part.floor}
    return {**common, **FORMS[form].write(part)}


def _read_part(section: Section, whole: Model) -> PartModel:
    """Its classes' labels and colors, and its unit of length, are those of the whole."""
    classes = section.sections("classes", MAX_CLASSES)
    codes = [entry.integer("code") for entry in classes]
    kept = np.isin(whole.legend.codes, codes)
    if codes != np.array(whole.legend.codes)[kept].tolist():
        raise section.error("classes", "must have codes of the whole model, in rising order")
    legend, proportions = keep_classes(whole.legend, kept), _read_proportions(section, classes)
    if len(legend) == 1:
        return legend
    common = {"legend": legend, "proportions": proportions, "unit": whole.unit}
    with section.blamed():
        return _read_form(section, {**common, "floor": section.number("floor", 0.0)})


def _read_proportions(section: Section, classes: list[Section]) -> np.ndarray:
    proportions = np.array([entry.number("proportion") for entry in classes])
    if proportions.min() <= 0 or abs(proportions.sum() - 1) >= 1e-6:
        raise section.error(
            "classes", f"must have proportions above 0 that sum to 1, not {proportions.sum():.7g}"
        )
    return proportions / proportions.sum() if abs(proportions.sum() - 1) > 1e-12 else proportions


def _read_common(document: Section) -> Common:
    classes = document.sections("classes", MAX_CLASSES)
    codes = tuple(entry.integer("code") for entry in classes)
    labels = tuple(entry.text("label", str(code)) for entry, code in zip(classes, codes))
    colors = tuple(entry.text("color", color) for entry, color in zip(classes, colors_for(labels)))
    proportions = _read_proportions(document, classes)
    with document.blamed("classes"):
        legend = Legend(codes, labels, colors)
    unit, floor = document.text("unit", ""), document.number("floor", 0.0)
    return {"legend": legend, "proportions": proportions, "unit": unit, "floor": floor}
