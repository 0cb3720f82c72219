"""The report and the tables of an ensemble's areas and volumes."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Callable

import numpy as np

from ..core.data.labels import counted, listing
from ..core.data.lengths import length, measure_unit
from ..core.preparation.parts.amounts import Amounts
from ..core.preparation.units import METERS
from ..core.statistics.quantiles import ensemble_quantiles, fewest_realizations
from .columns import Columns, stacked
from .document import Document
from .markup import number
from .page import facts, figure, note, section, table
from .plots import gallery
from .series import Bars, Series

_MOST_ROWS = 2000
_MOST_NAMED = 4  # in the verdict
_USUAL_QUANTILES = (0.05, 0.5, 0.95)  # the table has these beside those that were asked for
_SAMPLED_GROUND = (
    "only ground like the sampled ground; a random subset of samples would tell of the rest"
)
_HEADINGS = {
    "zone": "Zone", "unit": "Unit", "class": "Class", "share": "Share", "mean": "Mean",
    "deviation": "Deviation", "minimum": "Lowest",
}  # fmt: skip
# Each with its size in m², and the least area of the whole grid that it suits.
_AREA_UNITS = (("km²", 1e6, 1e8), ("ha", 1e4, 1e5))


def amount_table(amounts: Amounts) -> Columns:
    """A row for each zone, unit and class, with the distribution over the realizations."""
    parts, probabilities = [], [0, *_probabilities(amounts), 1]
    for name, measure, values in _quantities(amounts):
        totals = amounts.totals.mean(axis=1)
        shares = values.mean(axis=1) / np.where((totals > 0) & (measure != "value"), totals, np.nan)
        quantiles = ensemble_quantiles(values.T, probabilities)
        parts.append(
            {
                "zone": amounts.zones,
                **({"unit": amounts.units} if amounts.units else {}),
                "class": name,
                "measure": measure,
                "share": shares,
                "mean": values.mean(axis=1),
                "deviation": values.std(axis=1),
                **dict(zip(map(_column_name, probabilities), quantiles)),
                **({"holds_for": _SAMPLED_GROUND} if amounts.caveat else {}),
            }
        )
    order = np.arange(len(parts) * len(amounts.zones)).reshape(len(parts), -1).T.ravel()
    return {name: column[order] for name, column in stacked(parts).items()}


def summary_report(amounts: Amounts, name: str, unit: str = "") -> Document:
    """Histograms for the whole grid, and the table of all zones and units."""
    amounts, unit = _in_suitable_unit(amounts, unit)
    columns = amount_table(amounts)
    headings = {
        **_HEADINGS,
        **{_column_name(share): f"{100 * share:g}%" for share in _probabilities(amounts)},
        "p50": "Median",
        "maximum": "Highest",
    }
    measure = f"{amounts.measure.capitalize()} ({unit})"
    panels = [(label, _histogram(values[0])) for label, _, values in _quantities(amounts)]
    shown = [key for key in headings if key in columns]
    rows = list(zip(*(columns[key][:_MOST_ROWS].tolist() for key in shown)))
    cut = len(columns["zone"]) > _MOST_ROWS
    outcome = f"Number of realizations by {amounts.measure} ({unit})"
    outcome += ", or by mean value" * (amounts.means is not None)
    blocks = [
        facts({"Realizations": amounts.totals.shape[1], measure: amounts.totals[0].mean()}),
        section("The whole grid", figure(gallery(panels, outcome))),
        section(
            measure,
            table([headings[key] for key in shown], rows),
            note(f"These are the first {_MOST_ROWS:,} rows; the table has all.") if cut else None,
        ),
    ]
    return Document(f"Summary of {name}", _verdict(amounts, unit), blocks)


def _verdict(amounts: Amounts, unit: str) -> str:
    count, total = amounts.totals.shape[1], amounts.totals[0].mean()
    if not total > 0:
        return "The realizations have no cell with a result."

    tail, needed = _USUAL_QUANTILES[0], fewest_realizations(_USUAL_QUANTILES[0])
    who, ends = (
        ("the 90% interval is", (tail, 1 - tail)) if count >= needed else ("they give", (0, 1))
    )

    def spread(values: np.ndarray, write: Callable[[float], str]) -> str:
        low, high = map(write, ensemble_quantiles(values, ends))
        return f"; {who} {low} to {high}" * (low != high)

    lines = []
    if amounts.means is not None:
        band = spread(amounts.means[0], number)
        lines.append(f"the mean value is {number(np.nanmean(amounts.means[0]))}{band}.")
    for at in np.argsort(-amounts.amounts[0].mean(axis=1), kind="stable")[:_MOST_NAMED]:
        values = amounts.amounts[0, at]
        band = spread(values, partial(length, unit=unit))
        lines.append(
            f"{listing([amounts.names[at]])} takes up {length(values.mean(), unit)}, or "
            f"{values.mean() / total:.0%} of the {amounts.measure}{band}."
        )
    if count < needed:
        lines.append(
            f"The true spread is likely to be wider: a 90% interval takes {needed} realizations. "
            "The table leaves out the quantiles that so few cannot tell."
        )
    lines += [amounts.caveat] * bool(amounts.caveat)
    return f"Over {counted(count, 'realization')}, " + "\n".join(lines)


def _probabilities(amounts: Amounts) -> list[float]:
    return sorted({*_USUAL_QUANTILES, *amounts.quantiles} - {0, 1})


def _column_name(probability: float) -> str:
    """
    >>> [_column_name(share) for share in (0, 0.025, 0.1, 1)]
    ['minimum', 'p02_5', 'p10', 'maximum']
    """
    percent = f"{100 * probability:09.6f}".rstrip("0").rstrip(".").replace(".", "_")
    return {0.0: "minimum", 1.0: "maximum"}.get(probability, f"p{percent}")


def _in_suitable_unit(amounts: Amounts, unit: str) -> tuple[Amounts, str]:
    """Large areas in hectares or km², for the reader. `unit` is that of lengths."""
    if amounts.measure == "volume":
        return amounts, measure_unit(unit, 3)
    square_meters = METERS.get(unit, 0) ** 2
    for name, size, least in _AREA_UNITS:
        if amounts.totals[0].mean() * square_meters >= least:
            areas, totals = (
                one * square_meters / size for one in (amounts.amounts, amounts.totals)
            )
            return replace(amounts, amounts=areas, totals=totals), name
    return amounts, measure_unit(unit, 2)


def _quantities(amounts: Amounts) -> Iterator[tuple[str, str, np.ndarray]]:
    """The name, the measure and the values [zone, realization] of each."""
    if amounts.means is not None:
        yield "mean value", "value", amounts.means
    for position, name in enumerate(amounts.names):
        yield name, amounts.measure, amounts.amounts[:, position]


def _histogram(values: np.ndarray) -> list[Series]:
    values = values[np.isfinite(values)]
    if not len(values):
        return []
    spread = max(np.ptp(values), 0.01 * np.abs(values).max()) or 1.0
    bins = int(np.clip(1.5 * np.sqrt(len(values)), 3, 25))
    counts, edges = np.histogram(values, bins, (values.min(), values.min() + spread * 1.000001))
    return [Bars(edges, counts)]
