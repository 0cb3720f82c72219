"""The texture whose realizations look like the logs, found by drawing trial columns."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import fft
from scipy.ndimage import uniform_filter1d
from scipy.special import ndtr, ndtri

from ...data.legend import UNKNOWN
from ...feedback import Feedback
from . import tuning
from .log_cells import LogCells
from .texture import Texture
from .tree import ClassTree

_TRIAL_CELLS = 40_000  # enough for the number of contacts within about 3%
_TRIAL_DRAWS = 19  # of each held-out hole: the second from each end then bound 80% exactly


class Calibration:
    """Matches the logs' beds beside the holes, and the misses of the map in held-out holes.

    Columns drawn from the map near the holes get, for each fork, as many contacts between its two
    groups as the logs have, the same share of each group in the contacts with all other classes,
    and the same excess of one order over the other. So every class gets the logs' bed thickness.
    The broad scale gets the share at which the 80% interval of each class's total thickness, drawn
    from the map without a hole, holds that hole's often enough.

    It fails where the map alone has more contacts than the logs: beds then come out too thin.
    """

    def __init__(
        self, tree: ClassTree, logs: LogCells, thresholds: np.ndarray, active: np.ndarray | None
    ) -> None:
        """`thresholds` [fork, *grid] are the map's."""
        self._tree, self._logs = tree, logs
        self._held_out = tree.thresholds(logs.held_out.T)
        steps = np.argwhere(
            np.ones((1, 2 * tuning.TRIAL_REACH + 1, 2 * tuning.TRIAL_REACH + 1))
        ) - (0, tuning.TRIAL_REACH, tuning.TRIAL_REACH)
        steps = steps[(np.linalg.norm(steps, axis=1) <= tuning.TRIAL_REACH) & steps.any(axis=1)]
        cells, shape = logs.cells + steps[:, None], thresholds.shape[1:]
        # [step, entry]: the cells around the logs, and which of them get a result
        self._near = np.ravel_multi_index(tuple(np.moveaxis(cells, -1, 0)), shape, mode="clip")
        self._usable = ((cells >= 0) & (cells < shape)).all(axis=-1)
        if active is not None:
            self._usable &= active.ravel()[self._near]
        size = (-(-_TRIAL_CELLS // len(logs.holes)), logs.holes.max() + 1)
        odds = np.linalg.norm(steps, axis=1) ** -1.0  # each distance counts alike
        picks = np.random.default_rng(0).choice(len(steps), size, p=odds / odds.sum())[
            :, logs.holes
        ]
        near, usable = (np.take_along_axis(one, picks, 0) for one in (self._near, self._usable))
        mapped = thresholds.reshape(len(thresholds), -1)[:, near]
        self._trial = np.where(usable, mapped, self._held_out[:, None])
        # Where the grid misses most of the logs, the held-out map stands in for it.
        self._counted = usable | (usable.mean() < 0.5)
        logged = np.where(self._counted, logs.classes, UNKNOWN)
        # A class that is commoner beside the holes than in them gets more beds and thicker ones,
        # alike: with more beds alone, those of the other classes would be too thin.
        expected = tree.probabilities(self._trial[:, self._counted]).sum(axis=1)
        found = np.bincount(logged[self._counted], minlength=len(expected))
        growth = (((expected + 1) / (found + 1)) ** 0.25).clip(0.9, 1.1)
        self._wanted = logs.contacts(logged) * np.outer(growth, growth)

    def fit(self, feedback: Feedback) -> Texture:
        """The texture by trial columns alone."""
        logs, wanted = self._logs, self._wanted
        broad = tuning.BROAD_SCALE * float(np.median(np.bincount(logs.holes)[logs.holes]))
        texture = self._matched(
            Texture.plain(self._tree, min(2.0, broad), broad, 0), wanted, 5, feedback
        )
        held_out = np.repeat(self._held_out[:, None], _TRIAL_DRAWS, axis=1)

        def excess_of(tried: Texture) -> float:
            return _coverage(_draw(tried, held_out), logs) - tuning.TRIAL_COVERAGE

        excess = excess_of(texture)
        for share in tuning.EVENER if excess > 0 else tuning.BROADER:
            last_share, last_excess = texture.broad_share, excess
            texture = self._matched(replace(texture, broad_share=share), wanted, 3, feedback)
            excess = excess_of(texture)
            if excess * last_excess <= 0:
                share += (last_share - share) * excess / (excess - last_excess or 1)
                return self._matched(replace(texture, broad_share=share), wanted, 3, feedback)
        return texture

    def refit(
        self, texture: Texture, cut: np.ndarray, cleared: np.ndarray, feedback: Feedback
    ) -> Texture:
        """With those contacts made up for that a realization loses with its lone cells."""
        before, after = (
            self._logs.contacts(np.where(self._usable, one.ravel()[self._near], UNKNOWN))
            for one in (cut, cleared)
        )
        factors = ((before + 1) / (after + 1)).clip(0.5, 2)
        return self._matched(texture, self._wanted * factors, 4, feedback)

    def _matched(
        self, texture: Texture, contacts: np.ndarray, rounds: int, feedback: Feedback
    ) -> Texture:
        """The texture after so many corrections, all with the same random numbers."""
        wanted = _measures(self._tree, contacts)
        for _ in range(rounds):
            feedback.check()
            drawn = np.where(self._counted, _draw(texture, self._trial), UNKNOWN)
            found = _measures(self._tree, self._logs.contacts(drawn))
            # Contacts fall a little slower than 1 / scale, as the map has some of its own.
            fine = texture.fine * ((found[0] + 0.5) / (wanted[0] + 0.5)) ** 1.3
            rims = _corrected(texture.rims, wanted[2] - found[2], wanted[1])
            cycles = _corrected(texture.cycles, wanted[3] - found[3], wanted[0])
            rims[0] = cycles[0] = 0  # the first fork has no parent
            fine = fine.clip(tuning.THINNEST, max(2 * texture.broad, tuning.THINNEST))
            # A rim brings in the parent's field, whose thin beds would cut a fork's thick ones.
            lent = tuning.RIM_ROUGHNESS * fine[[fork.parent or 0 for fork in self._tree.forks]]
            rims = rims.clip(-lent / np.hypot(lent, fine), lent / np.hypot(lent, fine))
            texture = replace(texture, fine=fine, rims=rims, cycles=cycles)
        return texture


def calm_thick_forks(
    tree: ClassTree, thresholds: np.ndarray, logs: LogCells, active: np.ndarray | None
) -> None:
    """Smooth, in place, the probabilities of forks between thick beds from layer to layer.

    A map wavers a little at each thin bed that it knows of. Where a field changes as slowly as
    bedrock asks for, every such waver would become a contact.
    """
    contacts = logs.contacts(logs.classes[None])
    amounts = np.bincount(logs.classes, minlength=len(contacts))
    for fork, limits in zip(tree.forks, thresholds):
        groups = (list(fork.low), list(fork.high))
        thinner = min(
            2
            * amounts[own].sum()
            / (np.delete((contacts + contacts.T)[own], own, axis=1).sum() + 1)
            for own in groups
        )
        layers = 2 * int(tuning.CALM * thinner / 2) + 1
        for row in range(limits.shape[1] if layers > 1 else 0):
            known = (
                np.ones(limits[:, row].shape, "f4")
                if active is None
                else active[:, row].astype("f4")
            )
            shares = ndtr(limits[:, row].astype(np.float32))
            total, weight = (
                uniform_filter1d(one, layers, axis=0) for one in (shares * known, known)
            )
            smooth = ndtri((total / np.maximum(weight, 1e-6)).clip(1e-6, 1 - 1e-6))
            np.copyto(limits[:, row], smooth, where=np.isfinite(limits[:, row]))


def _measures(tree: ClassTree, contacts: np.ndarray) -> np.ndarray:
    """[measure, fork] of contacts [above, below].

    They are the contacts between the fork's groups, those with other classes, the excess of
    `high` among the latter, and the excess of `high` on `low` among the former.
    """
    both, result = contacts + contacts.T, []
    for fork in tree.forks:
        low, high = list(fork.low), list(fork.high)
        rising, falling = contacts[high][:, low].sum(), contacts[low][:, high].sum()
        outer = np.delete(both, low + high, axis=1).sum(axis=1)
        inner, around = rising + falling, outer[low + high].sum()
        rim = (outer[high].sum() - outer[low].sum()) / max(around, 1e-9)
        result.append((inner, around, rim, (rising - falling) / max(inner, 1e-9)))
    return np.transpose(result)


def _corrected(values: np.ndarray, misses: np.ndarray, contacts: np.ndarray) -> np.ndarray:
    """A step toward the logs, and toward 0 as far as they have too few contacts to tell."""
    trust = contacts / (contacts + tuning.ORDER_DOUBT)
    return (trust * (values + 1.3 * misses)).clip(-tuning.STRONGEST, tuning.STRONGEST)


def _draw(texture: Texture, thresholds: np.ndarray) -> np.ndarray:
    """Classes [column, cell]. The holes lie end to end in one series, which is quickest."""
    _, count, length = thresholds.shape
    period, generator = fft.next_fast_len(length, True), np.random.default_rng(0)
    series = texture.columns([count] * len(texture.shares), period, generator)
    fields = (np.sum(parts, axis=0)[:, :length] for parts in series)
    return texture.tree.classify(thresholds, fields, list(texture.rims))


def _coverage(drawn: np.ndarray, logs: LogCells) -> float:
    """How often a class's total thickness in a hole lies within the draws' 80% interval.

    Totals are whole layers, and often 0. Ties are shared out, or they would all count as held.
    """
    count, holes = logs.held_out.shape[1], logs.holes.max() + 1
    observed, *totals = (
        np.bincount(logs.holes * count + classes, minlength=holes * count)
        for classes in (logs.classes, *drawn)
    )
    below, tied = (np.sum(test(totals, observed), axis=0) for test in (np.less, np.equal))
    ranks = np.minimum(below + tied, len(totals) - 2) - np.maximum(below, 2) + 1
    return float((ranks.clip(0) / (tied + 1)).mean())
