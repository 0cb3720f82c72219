"""A model from geology alone: proportions, mean lengths and what lies next to what."""

from __future__ import annotations

import numpy as np

from ...data.labels import find_class, listing
from ...data.lengths import length
from ...errors import TransioError
from ...feedback import SILENT, Feedback
from ...models.fluxes import rates_from_lengths
from ...models.markov import AXIS_NAMES, MarkovModel
from ...models.model import Model
from ...statistics.ritzi import shape_for
from ..forms.per_class import permissible_shape, structures_from_lengths, with_contacts
from ..options import complete_proportions
from .class_table import ClassTable, Rows, contact_preferences


def concept_model(
    classes: Rows,
    azimuth: float = 0.0,
    dip: float = 0.0,
    background: str | int | None = None,
    variation: float | None = None,
    contacts: Rows = (),
    unit: str = "",
    feedback: Feedback = SILENT,
) -> Model:
    """A Markov chain, or spherical structures if lengths vary little (Carle and Fogg 1997).

    `classes` has rows of class, proportion and mean length along the major, minor and vertical
    axis; 0 leaves a value to be derived. `contacts` has rows of two classes, a preference and an
    axis. `variation` is the coefficient of variation of the lengths.

    >>> concept_model([["clay", 0.75, 0], ["sand", 0.25, 10]]).mean_lengths.round(6).tolist()
    [[30.0, 10.0], [30.0, 10.0]]
    """
    table = ClassTable.from_rows(classes)
    legend, given = table.legend, table.proportions
    if abs(given.sum() - 100) <= 1 or given.max() > 1 and given.sum() < 100 and not given.all():
        feedback.info("The proportions are taken as percentages.")
        given = given / 100
    proportions = complete_proportions(given, np.ones(len(legend)))
    if not np.allclose(proportions, given):
        listed = ", ".join(f"{label} {p:.4g}" for label, p in zip(legend.labels, proportions))
        feedback.info(f"To sum to 1, the proportions are: {listed}.")
    lengths = _given_lengths(table, background, feedback)
    if dip and len(lengths) == 2:
        raise TransioError("A dip needs a 3D model. Give vertical lengths, or set the dip to 0.")
    preferences = contact_preferences(contacts, legend)
    if len(lengths) == 2 and (preferences[2] != 1).any() and (preferences[:2] == 1).all():
        feedback.warn("With no vertical lengths the model is 2D, so vertical contacts are unused.")

    rates: list[np.ndarray] = []
    for name, own, factors in zip(AXIS_NAMES, lengths, preferences):
        like = -1 / np.diag(rates[0]) if rates else None
        rates.append(_axis_rates(table, proportions, own, factors, like, name, feedback))
    chain = MarkovModel(legend, proportions, np.array(rates), azimuth, dip, unit=unit)
    for name, own, found in zip(AXIS_NAMES, lengths, chain.mean_lengths):
        for place in np.flatnonzero(np.abs(own / found - 1) > 1e-4):
            derived = length(found[place], unit, 5)
            feedback.info(f"The {name} length of {legend.labels[place]} is {derived}.")

    shape = permissible_shape(shape_for(1.0 if variation is None else variation), "", feedback)
    if shape == "exponential":
        return chain
    model = structures_from_lengths(chain, [shape] * len(legend))
    return model if (preferences[: len(lengths)] == 1).all() else with_contacts(model, chain)


def _given_lengths(
    table: ClassTable, background: str | int | None, feedback: Feedback
) -> np.ndarray:
    """[axis, class]. No minor length means none differs from the major; no vertical one, 2D."""
    lengths = table.lengths.copy()
    if background not in (None, ""):
        place = find_class(background, table.legend)
        if lengths[:, place].any():
            feedback.info(f"The lengths of the background, {background}, follow from the others'.")
        lengths[:, place] = 0
    if not lengths[1].any():
        lengths[1] = lengths[0]
    return lengths if lengths[2].any() else lengths[:2]


def _axis_rates(
    table: ClassTable,
    proportions: np.ndarray,
    lengths: np.ndarray,
    factors: np.ndarray,
    like: np.ndarray | None,
    axis: str,
    feedback: Feedback,
) -> np.ndarray:
    """Open lengths keep the ratios of those in `like`, or else yield to the preferences."""
    labels, given = table.legend.labels, lengths > 0

    def rates_for(preferences: np.ndarray, wanted: np.ndarray) -> np.ndarray:
        return rates_from_lengths(proportions, wanted, preferences, labels, axis, held=given)

    allowed = (factors > 0) * 1.0
    if like is not None and given.any() and (factors == allowed).all():
        ratio = np.exp(np.log(lengths[given] / like[given]).mean())
        return rates_for(allowed, np.where(given, lengths, like * ratio))
    plain = rates_for(allowed, lengths)
    if (factors == allowed).all():
        return plain
    fluxes = proportions[:, None] * np.maximum(plain, 0) * factors
    for _ in range(200):
        totals = (fluxes.sum(axis=0) + fluxes.sum(axis=1)) / 2
        scales = np.sqrt(np.where(given, -proportions * np.diag(plain) / totals, 1.0))
        fluxes *= scales * scales[:, None]
    rates = rates_for(factors, np.where(given, lengths, proportions / totals))
    soft = (factors != allowed) & (factors.T > 0)
    unmoved = soft & (np.abs(rates - plain) <= 0.01 * plain)
    if unmoved.any():
        feedback.warn(
            f"The {axis} lengths leave no choice in the contacts of "
            f"{listing(np.array(labels)[unmoved.any(axis=0) | unmoved.any(axis=1)])}, so a "
            "preference has no effect. Leave a length to be derived."
        )
    return rates
