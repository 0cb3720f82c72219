"""Each named method of simulation, from what a user gives to an ensemble."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Callable

from ..data.limits import check_size
from ..errors import TransioError
from ..estimation.cokriging import IndicatorCokriging
from ..estimation.estimator import Estimator
from ..estimation.fusion import Fusion
from ..estimation.kriging import IndicatorKriging
from ..estimation.neighbors import Search
from ..feedback import Feedback
from ..fitting.forms.truncated_gaussian import FieldOptions
from ..fitting.values.options import ValueOptions
from ..models.variogram import Variogram
from ..preparation.site import Site
from ..simulation.calibration import fusion_for_simulation
from ..simulation.continuous import BinValues
from ..simulation.ensemble import Simulator
from ..simulation.gaussian.simulator import TruncatedGaussianSimulator
from ..simulation.markov_chain import AlternatingPathSimulator, MarkovChainSimulator
from ..simulation.quenching.holding import FREE, Holding
from ..simulation.quenching.simulator import DEFAULT_SWEEPS, QuenchedSimulator
from ..simulation.sequential.drift import Drift
from ..simulation.sequential.simulator import BYTES_PER_CELL, SequentialSimulator
from ..statistics.design import Design
from .ensemble import Ensemble
from .parts.ensembles import ensemble_by_parts
from .setting import Setting, ValueSetting

_PRIOR_BYTES = 10  # for each cell and class, at the peak
_VALUE_BYTES = 70  # that one realization of a value takes for each cell, at the peak


def indicator_simulation(
    site: Site,
    cokriging: bool,
    ordinary: bool,
    search: Search,
    sweeps: int,
    seed: int,
    holding: Holding = FREE,
) -> Ensemble:
    """Sequential indicator simulation, by cokriging or by kriging.

    Proportions that it takes from the points are uncertain, and vary between the realizations.
    """
    held = holding.to_model or len(holding.proportions)

    def simulator(setting: Setting, seed: int, feedback: Feedback) -> Simulator:
        estimator = (IndicatorCokriging if cokriging else IndicatorKriging)(setting.model, ordinary)
        plain, space = _sequential(setting, estimator, search, seed, feedback), setting.space
        if not (held or site.model or setting.known or setting.prior) and setting.points:
            return replace(
                plain, drift=Drift.of_classes(space.work_grid, setting.model, setting.samples)
            )
        return plain

    return _quenched(site, simulator, sweeps, seed, holding)


def fusion_simulation(
    site: Site, calibrated: bool, search: Search, sweeps: int, seed: int, holding: Holding = FREE
) -> Ensemble:
    """Sequential simulation by fusion. Unless it is `calibrated`, all exponents are 1."""

    def simulator(setting: Setting, seed: int, feedback: Feedback) -> Simulator:
        fusion = Fusion(setting.model, None)
        if calibrated:
            fusion = fusion_for_simulation(setting.model, setting.space.work_grid, search, feedback)
        return _sequential(setting, fusion, search, seed, feedback)

    return _quenched(site, simulator, sweeps, seed, holding)


def chain_simulation(
    site: Site, alternating: bool, sweeps: int, seed: int, holding: Holding = FREE
) -> Ensemble:
    """The spatial Markov chain, on the alternating or the random multigrid path."""

    def simulator(setting: Setting, seed: int, feedback: Feedback) -> Simulator:
        kind = AlternatingPathSimulator if alternating else MarkovChainSimulator
        grid, data = setting.space.work_grid, setting.hard_data(feedback)
        return kind(setting.model, grid, data, setting.prior, seed, setting.orientation)

    return _quenched(site, simulator, sweeps, seed, holding)


def gaussian_simulation(
    site: Site,
    order: Sequence[str],
    proportions: Sequence[float],
    variogram: Variogram | None,
    seed: int,
) -> Ensemble:
    """A Gaussian field cut into classes. What is empty or None is fitted to the model or data."""
    if len(proportions) and site.is_divided:
        raise TransioError(
            "Each zone or unit has proportions of its own, so none can be given for all. "
            "Leave the proportions empty."
        )

    def of_part(part: Site, seed: int) -> Ensemble:
        options = FieldOptions(part.own_classes(order), proportions, variogram, part.unit)
        given, feedback = part.class_model(), part.feedback
        if given is None and part.points is None and part.raster is None:
            given = options.alone()
        setting = Setting.read(part, TruncatedGaussianSimulator.bytes_per_cell, given, options.fit)
        model, space = options.convert(setting.model, feedback), setting.space
        labels = ", ".join(model.legend.labels[position] for position in model.order or ())
        field = model.variogram.described(feedback.unit)
        feedback.info(f"Classes from low to high: {labels}. The field's variogram: {field}.")
        data, orientation = setting.hard_data(feedback), part.read_orientation(space.grid, model)
        simulator = TruncatedGaussianSimulator(
            model, space.work_grid, data, seed, feedback.unmetered(), orientation
        )
        return Ensemble(simulator, space, model)

    return ensemble_by_parts(site, seed, of_part)


def value_simulation(
    site: Site, options: ValueOptions, ordinary: bool, search: Search, sweeps: int, seed: int
) -> Ensemble:
    """Sequential indicator simulation of a value's bins, and then of the values within them."""
    setting = ValueSetting.read(site, replace(options, for_simulation=True), _VALUE_BYTES)
    space, model = setting.space, setting.fitted.model
    samples = space.flatten(setting.points, to_cells=True)
    histogram, feedback = setting.fitted.histogram, site.feedback
    variogram = setting.fitted.score_variogram(feedback.unmetered())
    roughness = variogram.described(feedback.unit)
    feedback.info(f"From cell to cell, normal scores are as rough as: {roughness}.")
    values = BinValues.on_grid(space.work_grid, samples, histogram, variogram, feedback)
    estimator = IndicatorCokriging(model, ordinary)
    drift = None if site.model else Drift.of_bins(space.work_grid, model, samples)
    simulator = SequentialSimulator(
        estimator, space.work_grid, values.data, search, seed=seed, drift=drift
    )
    # Quenching the coarse lattices would narrow the spread of the values between realizations.
    quenched = QuenchedSimulator(simulator, model, sweeps, coarse=False)
    return Ensemble(
        quenched, space, model, values, caveat=Design.of_places(samples, space.grid).caveat
    )


def _sequential(
    setting: Setting, estimator: Estimator, search: Search, seed: int, feedback: Feedback
) -> SequentialSimulator:
    grid, data = setting.space.work_grid, setting.hard_data(feedback)
    simulator = SequentialSimulator(
        estimator, grid, data, search, setting.prior, seed, setting.orientation
    )
    if simulator.is_too_steep:
        feedback.warn(
            "The beds are too steep for a grid this wide and thin, and will be shorter along the "
            "dip than the model says. Let the layers follow a surface, or simulate a smaller area."
        )
    return simulator


def _quenched(
    site: Site,
    method: Callable[[Setting, int, Feedback], Simulator],
    sweeps: int,
    seed: int,
    holding: Holding,
) -> Ensemble:
    if len(holding.proportions) and site.is_divided:
        raise TransioError(
            "Each zone or unit has proportions of its own, so one list cannot hold for all. Leave "
            f"{site.label('proportions')} empty, and use {site.label('hold_proportions')}."
        )

    def of_part(part: Site, seed: int) -> Ensemble:
        setting, feedback = Setting.read(part, BYTES_PER_CELL), part.feedback
        simulator, model, count = method(setting, seed, feedback), setting.model, sweeps
        for_prior = 0 if setting.prior is None else _PRIOR_BYTES * len(model.legend)
        check_size(simulator.grid, simulator.bytes_per_cell * (1 + for_prior / BYTES_PER_CELL))
        held = holding.shares(model, simulator.grid, simulator.data, feedback)
        if held is not None and count == 0:
            count = DEFAULT_SWEEPS
            feedback.info(f"Proportions are held by quenching, so it is done, with {count} sweeps.")
        quenched, caveat = QuenchedSimulator(simulator, model, count, held), ""
        if setting.points and not (site.model or setting.known or setting.prior):
            caveat = Design.of_places(setting.points, setting.space.grid).caveat
        return Ensemble(quenched, setting.space, model, caveat=caveat)

    return ensemble_by_parts(site, seed, of_part)
