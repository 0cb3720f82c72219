"""From what a user gives to an ensemble by truncated Gaussian simulation."""

from __future__ import annotations

from collections.abc import Sequence

from ..errors import TransioError
from ..fitting.forms.truncated_gaussian import FieldOptions
from ..models.variogram import Variogram
from ..preparation.inputs import DIRECTIONS, Inputs
from ..simulation.gaussian.simulator import TruncatedGaussianSimulator
from .ensemble import Ensemble
from .parts.ensembles import simulated_by_parts
from .parts.view import PartInputs
from .setting import Setting


@simulated_by_parts
def gaussian_simulation(
    inputs: Inputs,
    order: Sequence[str],
    proportions: Sequence[float],
    variogram: Variogram | None,
    seed: int,
) -> Ensemble:
    """A Gaussian field cut into classes. What is empty or None is fitted to the model or data."""
    if isinstance(inputs, PartInputs):
        if len(proportions):
            raise TransioError(
                "Each zone or unit has proportions of its own, so none can be given for all. "
                "Leave the proportions empty."
            )
        order = inputs.own_classes(order)
    inputs.take_only("Truncated Gaussian simulation", "raster", *DIRECTIONS)
    options, feedback = FieldOptions(order, proportions, variogram, inputs.unit), inputs.feedback
    given = inputs.class_model()
    if given is None and inputs.read_points() is None and not inputs.given("raster"):
        given = options.alone()
    setting = Setting.read(inputs, TruncatedGaussianSimulator.bytes_per_cell, given, options.fit)
    model = options.convert(setting.model, feedback)
    labels = ", ".join(model.legend.labels[position] for position in model.order or ())
    field = model.variogram.described(feedback.unit)
    feedback.info(f"Classes from low to high: {labels}. The field's variogram: {field}.")
    data = setting.hard_data(feedback)
    simulator = TruncatedGaussianSimulator(
        model,
        setting.space.work_grid,
        data,
        seed,
        feedback.unmetered(),
        inputs.read_orientation(setting.space.grid, model),
    )
    return Ensemble(simulator, setting.space, model)
