"""The models of the parts of a divided ground, as one."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Union

import numpy as np

from ..data.labels import class_key
from ..data.legend import Legend
from ..errors import TransioError
from .model import Factors, Model

# A part that has only one class needs no model: the legend of that class stands for it.
PartModel = Union[Model, Legend]


def legend_of(model: PartModel) -> Legend:
    """The classes that occur in a part."""
    return model if isinstance(model, Legend) else model.legend


def proportions_in(model: PartModel, legend: Legend) -> np.ndarray:
    """A part's proportions of all classes of a wider legend."""
    proportions = np.zeros(len(legend))
    own = np.searchsorted(legend.codes, legend_of(model).codes)
    proportions[own] = 1.0 if isinstance(model, Legend) else model.proportions
    return proportions


@dataclass(frozen=True, eq=False)
class PartedModel(Model):
    """A model for each zone or unit, by name, each of the classes that occur there.

    Asked for transition probabilities, it answers as `whole`: the model of all the data, which
    parts without a model of their own borrow from. It does not know where its parts lie.
    """

    whole: Model
    parts: Mapping[str, PartModel]

    def __post_init__(self) -> None:
        for name in ("legend", "proportions", "unit", "floor"):
            object.__setattr__(self, name, getattr(self.whole, name))
        if len(set(map(class_key, self.parts))) < len(self.parts):
            raise TransioError("Two parts of the model have the same name. Give each its own.")
        for name, part in self.parts.items():
            if not set(legend_of(part).codes) <= set(self.legend.codes):
                raise TransioError(f"The part '{name}' has a class that the whole model lacks.")
            if isinstance(part, Model) and part.ndim != self.ndim:
                raise TransioError(f"The part '{name}' is {part.ndim}D, unlike the whole model.")

    def t(self, lags: np.ndarray) -> np.ndarray:
        """Those of the whole."""
        return self.whole.t(lags)

    @property
    def metric(self) -> np.ndarray:
        """That of the whole."""
        return self.whole.metric

    def factors(self) -> Factors | None:
        """Those of the whole."""
        return self.whole.factors()

    def scaled(self, factor: float, unit: str) -> PartedModel:
        """The same models with every length multiplied by `factor`, in a new unit."""
        parts = {
            name: part.scaled(factor, unit) if isinstance(part, Model) else part
            for name, part in self.parts.items()
        }
        return PartedModel(self.whole.scaled(factor, unit), parts)
