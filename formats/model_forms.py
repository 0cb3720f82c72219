"""The keys of a model file that each form of model has of its own."""

from __future__ import annotations

import math
from typing import Any, Callable, NamedTuple

import numpy as np

from ..core.models.coregionalization import CoregionalizationModel
from ..core.models.fluxes import rates_from_lengths, with_diagonal
from ..core.models.markov import AXIS_NAMES, MarkovModel
from ..core.models.model import Model
from ..core.models.per_class import PerClassModel
from ..core.models.table import TableModel, half_lattice
from ..core.models.thresholds import ThresholdModel
from ..core.models.truncated_gaussian import TruncatedGaussianModel
from ..core.models.variogram import MAX_STRUCTURES, SHAPES, Variogram, VariogramStructure
from .json_document import Section

Common = dict[str, Any]  # the fields that all forms have: legend, proportions, unit and floor
_CHAIN_NUMBERS = ("azimuth", "dip", "nugget", "nugget_range")


class Form(NamedTuple):
    """A kind of model, and the ways to its keys and back."""

    kind: type[Model]
    write: Callable[[Any], dict[str, Any]]
    read: Callable[[Section, Common], Model]


def _write_markov(model: MarkovModel) -> dict[str, Any]:
    """A Markov chain: mean lengths and contacts along each axis."""
    axes = {
        name: {
            "mean_lengths": [float(f"{length:.7g}") for length in lengths],
            "contacts": np.maximum(rates, 0) + 0.0,
        }
        for name, lengths, rates in zip(AXIS_NAMES, model.mean_lengths, model.rates)
    }
    numbers = {key: getattr(model, key) for key in _CHAIN_NUMBERS}
    return {**numbers, "axes": axes}


def _read_markov(section: Section, common: Common) -> MarkovModel:
    axes = section.section("axes")
    names = AXIS_NAMES if "vertical" in axes else AXIS_NAMES[:2]
    numbers: dict[str, Any] = {key: section.number(key, 0.0) for key in _CHAIN_NUMBERS}
    return MarkovModel(
        rates=np.array([_read_axis(axes.section(name), name, common) for name in names]),
        **numbers,
        **common,
    )


def _read_axis(axis: Section, name: str, common: Common) -> np.ndarray:
    """The contacts are the rates themselves until an edit puts them out of balance."""
    proportions = common["proportions"]
    count = len(proportions)
    lengths = axis.array("mean_lengths", (count,), minimum=0)
    preferences = None
    if "contacts" in axis:
        contacts = axis.array("contacts", (count, count), minimum=0)
        rates = with_diagonal(contacts)
        leaving = -proportions * np.diag(rates)
        balanced = np.abs(proportions @ rates).max() <= 1e-6 * leaving.max()
        if balanced and np.allclose(leaving * lengths, proportions, rtol=1e-6, atol=0):
            return rates
        preferences = contacts
    with axis.blamed("mean_lengths"):
        return rates_from_lengths(proportions, lengths, preferences, common["legend"].labels, name)


def _write_per_class(model: PerClassModel) -> dict[str, Any]:
    """A variogram for each class or one for all, and perhaps a chain that sets the contacts."""
    keys = {"variograms": [_write_variogram(variogram) for variogram in model.variograms]}
    return {**keys, "chain": _write_markov(model.chain)} if model.chain else keys


def _read_per_class(section: Section, common: Common) -> PerClassModel:
    variograms = tuple(map(_read_variogram, section.sections("variograms", len(common["legend"]))))
    chain = _read_markov(section.section("chain"), common) if "chain" in section else None
    return PerClassModel(variograms=variograms, chain=chain, **common)


def _write_table(model: TableModel) -> dict[str, Any]:
    """A line for each lag, with the lag and then its transition probabilities row by row."""
    lags = half_lattice(model.steps)
    return {
        "azimuth": model.azimuth,
        "dip": model.dip,
        "ranges": model.ranges,
        "steps": dict(zip("xyz", model.steps)),
        "transitions": np.hstack([lags, model.transitions.reshape(len(lags), -1)]),
    }


def _read_table(section: Section, common: Common) -> TableModel:
    lines = section.section("steps")
    steps = tuple(lines.array(name, (None,)) for name in ("xyz" if "z" in lines else "xy"))
    count, ndim = len(common["legend"]), len(steps)
    lags = math.prod(2 * len(line) + 1 for line in steps) // 2
    rows = section.array("transitions", (lags, ndim + count**2))
    if not np.allclose(rows[:, :ndim], half_lattice(steps), rtol=1e-6, atol=0):
        raise section.error(
            "transitions", "must start its lines with the lags of 'steps', in order"
        )
    return TableModel(
        steps=steps,
        transitions=rows[:, ndim:].reshape(lags, count, count),
        ranges=tuple(section.array("ranges", (ndim,)).tolist()),
        azimuth=section.number("azimuth", 0.0),
        dip=section.number("dip", 0.0),
        **common,
    )


def _write_coregionalization(model: CoregionalizationModel) -> dict[str, Any]:
    """A linear model of coregionalization: basic variograms, each with a matrix of sills."""
    parts = zip(model.structures, model.sills)
    return {"parts": [{"variogram": _write_variogram(one), "sills": sills} for one, sills in parts]}


def _read_coregionalization(section: Section, common: Common) -> CoregionalizationModel:
    count = len(common["legend"])
    parts = section.sections("parts", MAX_STRUCTURES)
    return CoregionalizationModel(
        structures=tuple(_read_variogram(part.section("variogram")) for part in parts),
        sills=np.array([part.array("sills", (count, count)) for part in parts]),
        **common,
    )


def _write_thresholds(model: ThresholdModel) -> dict[str, Any]:
    """The thresholds of a value, with one indicator variogram for each or one for all."""
    variograms = [_write_variogram(variogram) for variogram in model.variograms]
    return {"thresholds": model.thresholds, "variograms": variograms}


def _read_thresholds(section: Section, common: Common) -> ThresholdModel:
    count = len(common["legend"]) - 1
    return ThresholdModel(
        thresholds=section.array("thresholds", (count,)),
        variograms=tuple(map(_read_variogram, section.sections("variograms", count))),
        **common,
    )


def _write_truncated_gaussian(model: TruncatedGaussianModel) -> dict[str, Any]:
    """A truncated Gaussian field: its variogram, and the class codes from low to high."""
    order = np.array(model.legend.codes)[np.array(model.order)]
    return {"order": order, "variogram": _write_variogram(model.variogram)}


def _read_truncated_gaussian(section: Section, common: Common) -> TruncatedGaussianModel:
    codes = list(common["legend"].codes)
    order = section.array("order", (len(codes),)).tolist() if "order" in section else codes
    if sorted(order) != codes:
        raise section.error("order", "must list each class code once")
    return TruncatedGaussianModel(
        variogram=_read_variogram(section.section("variogram")),
        order=tuple(map(codes.index, order)),
        **common,
    )


def _write_variogram(variogram: Variogram) -> dict[str, Any]:
    structures = [
        {"shape": part.shape, "sill": part.sill, "ranges": part.ranges}
        for part in variogram.structures
    ]
    angles = {"azimuth": variogram.azimuth, "dip": variogram.dip}
    return {**angles, "nugget": variogram.nugget, "structures": structures}


def _read_variogram(section: Section) -> Variogram:
    structures = tuple(map(_read_structure, section.sections("structures", MAX_STRUCTURES)))
    numbers = [section.number(key, 0.0) for key in ("nugget", "azimuth", "dip")]
    with section.blamed():
        return Variogram(structures, *numbers)


def _read_structure(section: Section) -> VariogramStructure:
    shape, sill = section.text("shape", choices=SHAPES), section.number("sill", 1.0)
    ranges = tuple(section.array("ranges", (None,)))
    with section.blamed():
        return VariogramStructure(shape, sill, ranges)


# By the value of the key "form".
FORMS = {
    "coregionalization": Form(
        CoregionalizationModel, _write_coregionalization, _read_coregionalization
    ),
    "markov": Form(MarkovModel, _write_markov, _read_markov),
    "per_class": Form(PerClassModel, _write_per_class, _read_per_class),
    "table": Form(TableModel, _write_table, _read_table),
    "thresholds": Form(ThresholdModel, _write_thresholds, _read_thresholds),
    "truncated_gaussian": Form(
        TruncatedGaussianModel, _write_truncated_gaussian, _read_truncated_gaussian
    ),
}
