"""One zone or unit: its data, its classes and where its model comes from."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import Callable, TypeVar

import numpy as np

from ...data.labels import keep_classes, listing
from ...data.legend import Legend
from ...data.samples import Samples
from ...errors import Canceled, TransioError
from ...feedback import Feedback
from ...fitting.fit import fit_model
from ...fitting.options import AUTOMATIC, FitOptions
from ...models.model import Model
from ...models.parts import PartModel, legend_of
from ...preparation.cells import ClassRaster, relabel
from ...validation.held_out_classes import samples_of_classes
from .borrowing import TO_SHOW_ABSENCE, amounts_of, borrowed_model, can_be_fitted

_Result = TypeVar("_Result")


@dataclass(frozen=True, eq=False)
class Part:
    """The data are in the legend of the whole; None where the part has none of that kind."""

    number: int
    name: str
    title: str  # for messages, such as "Zone 'north'"
    whole: Model
    given: PartModel | None
    all_samples: Samples | None
    all_cells: ClassRaster | None = None

    @cached_property
    def amounts(self) -> np.ndarray:
        """How many samples and cells each class of the whole has here."""
        found = [amounts_of(data) for data in (self.all_samples, self.all_cells) if data]
        return sum(found, np.zeros(len(self.whole.legend)))

    @cached_property
    def occurs(self) -> np.ndarray:
        """Which classes of the whole occur here: all, if the data are too few to tell."""
        if self.given is None:
            return (self.amounts > 0) | (self.amounts.sum() < TO_SHOW_ABSENCE - 1e-6)
        occurs = np.isin(self.whole.legend.codes, legend_of(self.given).codes)
        if lacking := list(compress(self.whole.legend.labels, (self.amounts > 0) & ~occurs)):
            raise TransioError(
                f"{self.title} has data of {listing(lacking)}, which its part of the model "
                "lacks. Fit the model again, to these data with these zones or units."
            )
        return occurs

    @cached_property
    def legend(self) -> Legend:
        """The classes that occur here."""
        return keep_classes(self.whole.legend, self.occurs)

    @cached_property
    def samples(self) -> Samples | None:
        """In the part's own legend."""
        return self.all_samples and samples_of_classes(self.all_samples, self.occurs)

    @cached_property
    def cells(self) -> ClassRaster | None:
        """In the part's own legend."""
        return self.all_cells and relabel(self.all_cells, self.name, legend=self.legend)

    @cached_property
    def model(self) -> PartModel | None:
        """The given or borrowed model; None if one is to be fitted to the part's own data."""
        if self.given is not None:
            return self.given
        if len(self.legend) == 1:
            return self.legend
        data = self.cells or self.samples
        return None if data and can_be_fitted(data) else self._borrowed

    @property
    def ratio(self) -> float | None:
        """The whole's length over thickness of beds, to assume where the part's holes are few."""
        decays = np.linalg.norm(self.whole.metric, axis=1)
        return float(np.clip(decays[2] / decays[:2].mean(), 1e-3, 1e6)) if len(decays) > 2 else None

    def log(self, feedback: Feedback) -> Feedback:
        """Feedback that puts the part's name before each line."""
        return replace(
            feedback,
            info=lambda line: feedback.info(f"{self.title}: {line}"),
            warn=lambda line: feedback.warn(f"{self.title}: {line}"),
        )

    def report(self, feedback: Feedback) -> None:
        """Tell what the part holds, and where its model comes from."""
        log, count = self.log(feedback), round(self.amounts.sum())
        held = f"{count:,} {'known cells' if self.all_cells else 'samples'}"
        if absent := list(compress(self.whole.legend.labels, ~self.occurs)):
            held += f", none of {listing(absent)}, which will not occur there"
        if self.given is not None or self.model is None or len(self.legend) == 1:
            log.info(f"{held}.")
        elif not count:
            log.warn(
                "It holds no data, so it takes the proportions and the model of the whole. Check "
                "where it lies, or merge it with a neighbor."
            )
        else:
            borrowed = "classes and lengths" if count < TO_SHOW_ABSENCE else "lengths"
            log.info(f"{held}. That is too little to fit, so it borrows the whole's {borrowed}.")

    def attempt(self, work: Callable[[Part], _Result], feedback: Feedback) -> _Result:
        """`work` on this part. If that fails with a model of its own, once more with a loan."""
        try:
            return work(self)
        except Canceled:
            raise
        except TransioError as error:
            if self.model is not None:
                raise TransioError(f"{self.title}: {error}") from error
            result = replace(self, given=self._borrowed).attempt(work, feedback)
            self.log(feedback).warn(f"It borrows the whole's model, as its own fit failed: {error}")
            return result

    def fitted(self, feedback: Feedback, options: FitOptions = AUTOMATIC) -> PartModel:
        """The part's model. Of `options`, fixed lengths hold here too, and proportions do not."""
        lengths = None if options.lengths is None else options.lengths[:, self.occurs]
        own = replace(options, proportions=None, lengths=lengths, ratio=options.ratio or self.ratio)

        def fit(part: Part) -> PartModel:
            data = part.cells or part.samples
            if part.model is None and data:
                return fit_model(data, own, self.whole.unit, self.log(feedback))
            return part.model or part.legend

        return self.attempt(fit, feedback)

    @property
    def _borrowed(self) -> Model:
        if not self.amounts.any():
            return self.whole
        return borrowed_model(self.whole, self.amounts, self.occurs)
