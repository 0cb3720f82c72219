"""A map's probabilities at places that the user lists."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..data.labels import listing
from ..data.legend import Legend
from ..errors import TransioError
from ..estimation.mapping import ProbabilityMap, entropy
from ..preparation.layers import PointLayer
from ..preparation.parts.ground_level import Readings
from ..preparation.site import Site


@dataclass(frozen=True, eq=False)
class Predictions:
    """The targets in their order, with their own fields and then the predicted ones."""

    coordinates: np.ndarray  # [row, coordinate], NaN where a row has no place
    columns: dict[str, Any]


def predict_targets(site: Site, job: ProbabilityMap) -> Predictions | None:
    """The fields `p_<class>`, `predicted` and `entropy` at each target; None if none are given.

    Targets are read as the points are, and predicted where they lie, whatever the grid.
    """
    if site.targets is None:
        return None
    feedback, layer, legend = site.feedback, site.targets, job.model.legend
    in_3d = job.grid.ndim == 3
    places = replace(site.columns, in_3d=in_3d).places(layer)
    located = np.isfinite(places).all(axis=1)
    if not located.any():
        raise TransioError(f"No point of {site.label('targets')} has coordinates. Check it.")
    if not located.all():
        feedback.warn(f"{(~located).sum():,} target(s) have no coordinates, and get no result.")
    if in_3d and (aloft := _in_the_air(site, layer, places, job.grid.cell_size[2])).any():
        feedback.warn(f"{aloft.sum():,} target(s) lie above the ground, and get no result.")
        located &= ~aloft
    probabilities = np.full((len(legend), len(layer)), np.nan)
    if located.any():
        probabilities[:, located] = job.at(places[located], feedback.unmetered())
    likeliest = np.array(legend.labels, object)[np.nan_to_num(probabilities).argmax(axis=0)]
    added = {
        **{name: probabilities[position] for name, position in _fields(legend).items()},
        "predicted": [label if known else None for label, known in zip(likeliest, located)],
        "entropy": entropy(probabilities),
    }
    feedback.info(f"Predicted {located.sum():,} target(s).")
    own = {name.casefold() for name in added}

    # A file format's own key is renamed too, as multipoints would repeat it.
    taken = {name.casefold() for name in (*added, *layer.fields)}
    columns, renamed = {}, []
    for field in layer.fields:
        name, entries = field, layer.column(field)
        repeats_key = field.casefold() == "fid" and len(set(entries)) < len(entries)
        if field.casefold() in own or repeats_key:
            renamed.append(field)
            while name.casefold() in taken:
                name += "_old"
        columns[name] = entries
    if renamed:
        feedback.warn(f"The targets' own {listing(renamed)} are kept, with '_old' after the name.")
    return Predictions(places, {**columns, **added})


def _in_the_air(site: Site, layer: PointLayer, places: np.ndarray, margin: float) -> np.ndarray:
    """Where the targets' own ground or the top surface says so. One between holes is a guess."""
    ground = site.top.values_at(places) if site.top else np.full(len(places), np.nan)
    if readings := Readings.read(site, layer, site.feedback.quiet(), aloft=True):
        own = readings.at(np.nan_to_num(places))
        ground = np.where(np.isnan(own), ground, own)
    return np.asarray(places[:, 2] > ground + margin)


def _fields(legend: Legend) -> dict[str, int]:
    """The position of the class in each field: one by its name, and one by its code."""
    by_code = {f"p_{code}": position for position, code in enumerate(legend.codes)}
    by_name, taken = {}, set(by_code)
    for position, (code, label) in enumerate(zip(legend.codes, legend.labels)):
        if label != str(code):
            name = "p_" + re.sub(r"\W+", "_", label).strip("_")
            while name.casefold() in taken:  # most formats ignore the case of a field's name
                name += f"_{code}"
            by_name[name] = position
            taken.add(name.casefold())
    return {**by_name, **by_code}
