"""From what a user gives to a model that is fitted or described, and checked."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from ..data.samples import Samples
from ..errors import Canceled, TransioError
from ..feedback import SILENT, Feedback
from ..fitting.fit import fit_model
from ..fitting.geology.class_table import ClassTable, Rows
from ..fitting.options import FitOptions
from ..models.checks import problems
from ..models.model import Model
from ..models.parts import PartedModel, PartModel
from ..preparation.cells import ClassRaster
from ..preparation.site import Site
from ..statistics.measure import transiograms_along
from ..statistics.transiogram import Transiogram
from .parts.ground import DividedData, given_models
from .parts.part import Part

FITTING = 0.8  # of the progress bar; the rest is the report's


@dataclass(frozen=True, eq=False)
class ModelWithData:
    """A model, and the data to draw under it: all of them, and each part's by name."""

    model: Model
    data: Samples | ClassRaster | None = None
    parts: Mapping[str, Samples | ClassRaster] = field(default_factory=dict)

    def transiograms(self, part: str | None, feedback: Feedback = SILENT) -> list[Transiogram]:
        """Those of a part, or of all the data, along the axes of their model."""
        model: PartModel = self.model
        if part is not None and isinstance(self.model, PartedModel):
            model = self.model.parts[part]
        data = self.data if part is None else self.parts.get(part)
        if data is None or not isinstance(model, Model):
            return []
        try:
            return transiograms_along(data, model, feedback)
        except TransioError as error:
            if part is None or isinstance(error, Canceled):
                raise
            return []  # too few data to draw; the report then shows the model alone


def fitted_model(site: Site, options: FitOptions, classes: Rows) -> ModelWithData:
    """A model of the data, and of each zone or unit. The rows of `classes` hold values fixed."""
    data, feedback = site.data(), site.feedback
    held = ClassTable.from_rows(classes, data.legend)
    options = replace(options, proportions=held.proportions, lengths=held.lengths)
    share = FITTING / 2 if site.is_divided else FITTING
    whole = checked(fit_model(data, options, site.unit, feedback.part(0, share)), feedback)
    if not site.is_divided:
        return ModelWithData(whole, data)
    if options.proportions is not None:
        feedback.warn("The fixed proportions hold for the whole. Each part keeps its own.")
    parts, models = DividedData.of(site, data).parts(whole, {}), {}
    for done, part in enumerate(parts):
        feedback.progress(share * (1 + done / len(parts)))
        part.report(feedback)
        models[part.name] = own = part.fitted(feedback.unmetered(), options)
        if part.model is None and isinstance(own, Model):
            checked(own, part.log(feedback))
    return ModelWithData(PartedModel(whole, models), data, _data_of(parts))


def given_model(site: Site) -> ModelWithData:
    """The given model, with the data if there are any."""
    has_data = site.points is not None or site.raster is not None
    model = site.class_model() if has_data else site.model
    if model is None:
        raise TransioError("Give a model, or the path of a model file.")
    data = site.data(model.legend) if has_data else None
    if not (data and isinstance(model, PartedModel) and site.is_divided):
        return ModelWithData(model, data)
    divided = DividedData.of(site, data)
    given = given_models(model, divided.division, site.feedback)
    return ModelWithData(model, data, _data_of(divided.parts(model.whole, given)))


def _data_of(parts: list[Part]) -> dict[str, Samples | ClassRaster]:
    return {part.name: data for part in parts if (data := part.cells or part.samples)}


def checked(model: Model, feedback: Feedback) -> Model:
    """The model, after a warning of each law of transition probabilities that it breaks."""
    for problem in problems(model):
        feedback.warn(problem)
    return model
