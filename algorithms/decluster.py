"""Declustering weights."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

from qgis.core import QgsFeature, QgsFields, QgsGeometry, QgsWkbTypes

from ..core.workflows.weights import declustering_weights
from .support import compat, declare
from .support.algorithm import Algorithm, Group
from .support.declare import Parameter
from .support.features import write_features
from .support.inputs import RunInputs
from .support.parameters import data_parameters, grid_parameters
from .support.run import Run


class Decluster(Algorithm):
    """Gives points a field 'weight' that keeps densely sampled areas from dominating.

    Each occupied cell of a grid gets one share of the weight, averaged over many shifts of the
    grid. The cell size is the spacing of the data where they are sparse, unless you give one.
    Choose the field as the weight field of other algorithms.

    With a class or value field, rows that lack one get no weight, and the log compares the
    proportions or the mean before and after.
    """

    title = "Decluster"
    category = Group.PREPARE
    keywords = ("declus", "weights", "preferential sampling", "proportions")

    def parameters(self) -> list[Parameter]:
        samples = data_parameters.samples(either=True, weights=False)
        samples[1].setFlags(samples[1].flags() | compat.OPTIONAL)
        return [
            *samples,
            declare.length("CELL_SIZE", "Cell size", "If empty, from the data."),
            declare.length(
                "CELL_HEIGHT", "3D: cell height", "If empty, from the data.", advanced=True
            ),
            grid_parameters.target_crs(),
            declare.features_output("OUTPUT", "Weighted points", "The weights have a mean of 1."),
        ]

    def execute(self, run: Run) -> None:
        sizes = [run.optional_number(name) or None for name in ("CELL_SIZE", "CELL_HEIGHT")]
        source = run.source("INPUT")
        weights = iter(declustering_weights(RunInputs(run), sizes[0], sizes[1]).tolist())
        fields = _with_weight(run, source.fields())
        multi = QgsWkbTypes.isMultiType(source.wkbType())
        if multi:
            run.feedback.info("Multipoints are split, as each point has a weight of its own.")
        key = fields.lookupField("fid") if multi else -1

        def features() -> Iterator[Any]:
            for old in run.features(source):
                for point in list(old.geometry().vertices()) or [None]:
                    new, weight = QgsFeature(fields), next(weights)
                    new.setAttributes([*old.attributes(), None if math.isnan(weight) else weight])
                    if key >= 0:  # a GeoPackage's key must stay unique
                        new.setAttribute(key, None)
                    if point is not None:
                        new.setGeometry(QgsGeometry(point))
                    yield new

        shape = QgsWkbTypes.singleType(source.wkbType())
        write_features(run, "OUTPUT", fields, shape, source.sourceCrs(), features())


def _with_weight(run: Run, old: Any) -> Any:
    fields = QgsFields(old)
    if (index := fields.lookupField("weight")) >= 0:
        name = "weight_old"
        while fields.lookupField(name) >= 0:
            name += "_"
        fields.rename(index, name)
        run.feedback.warn(f"The points have a field 'weight' already; it is kept as '{name}'.")
    fields.append(compat.new_field("weight", float))
    return fields
