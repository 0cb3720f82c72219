"""Gaussian fields on a grid with a given texture in the vertical, and given widths in plan."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy import fft

from ...data.grid import Grid
from ...feedback import Feedback
from ...preparation.gridding import plan_of
from ..gaussian.turning import AzimuthBlend
from . import tuning
from .pins import Pins
from .texture import FAINTEST, Texture, wave_weights

WIDTHS = np.array(tuning.WIDTHS)
# The margin beyond the grid, in broad scales: what wraps round is correlated by under 0.2, at
# that scale alone.
_MARGIN = 2.6
_WIDEST_MARGIN = 0.5  # of the grid. Bodies that need more would join its two edges anyway.
_UNHEARD = 0.003  # of the strongest wave; weaker ones hold 0.001% of the variance together
_SLENDEREST = 6  # bodies are blended as if no longer than so many widths: 12 azimuths
_SLAB = 1 << 18  # cells transformed at once


class _Heading(NamedTuple):
    """One azimuth: the weights of its waves at each scale, and the columns that it has a say in."""

    weights: list[np.ndarray]
    heard: list[np.ndarray]  # those of the waves whose weight counts
    columns: np.ndarray | None  # flat; None for all
    rows: np.ndarray | slice  # that hold them
    padded: np.ndarray  # the same columns among those rows of the periodic plan
    say: np.ndarray


class Fields:
    """Sums of waves in plan, each with an independent series of `Texture.columns` as its height.

    An azimuth that varies is met by an `AzimuthBlend`, and a dip by shifting each column by whole
    layers. Either way the variance is 1 in every cell.
    """

    def __init__(
        self,
        grid: Grid,
        texture: Texture,
        widths: tuple[float, float],
        azimuths: np.ndarray | float = 0.0,
        lifts: np.ndarray | None = None,
        stretches: Sequence[float] = (),
        data_cells: np.ndarray | None = None,
    ) -> None:
        """`widths` are the finest scale along and across the azimuth, in map units.

        `azimuths` is one angle or [row, column]. `lifts` [row, column] are the layers by which
        the bedding stands higher in each column. `stretches` [fork], of 1 or more, widen them.
        The fields get `Pins` at the `data_cells` [datum, array axis].
        """
        self._texture, self._shape, self._lifts = texture, grid.shape, lifts
        self._widths = widths
        self._stretches = list(stretches) or [1.0] * len(texture.tree.forks)
        broadest = WIDTHS[-1] * max(widths) * max(self._stretches)
        plan, sizes = np.array(grid.shape[-2:]), np.array(grid.cell_size[1::-1])
        margins = np.minimum(_MARGIN * broadest / sizes, _WIDEST_MARGIN * plan) * (plan > 1)
        self._plan = tuple(fft.next_fast_len(math.ceil(count), True) for count in plan + margins)
        layers = grid.shape[0] if grid.ndim == 3 else 1
        margin = min(_MARGIN * texture.scales.max(), _WIDEST_MARGIN * layers) * (layers > 1)
        self._period = fft.next_fast_len(math.ceil(layers + margin), True)
        self._layers = layers if lifts is None else self._period

        north = -2 * np.pi * fft.fftfreq(self._plan[0], sizes[0])[:, None]
        east = 2 * np.pi * fft.rfftfreq(self._plan[1], sizes[1])
        paired = np.tile((east > 0) & (2 * np.arange(len(east)) < self._plan[1]), len(north))
        blend = AzimuthBlend(azimuths, min(max(widths) / min(widths), _SLENDEREST))
        angles = blend.azimuths

        def exponents(angle: float) -> np.ndarray:
            sine, cosine = np.sin(np.radians(angle)), np.cos(np.radians(angle))
            along, across = east * sine + north * cosine, east * cosine - north * sine
            return (0.5 * ((widths[0] * along) ** 2 + (widths[1] * across) ** 2)).ravel()

        least = exponents(angles[0])
        for angle in angles[1:]:
            np.minimum(least, exponents(angle), out=least)
        self._waves = [np.flatnonzero(least * width**2 < -np.log(FAINTEST)) for width in WIDTHS]
        self._headings = {}
        for stretch in set(self._stretches):
            weights = [
                [
                    wave_weights(np.exp(-np.minimum(own[waves] * width**2, 30)), paired[waves])
                    for waves, width in zip(self._waves, stretch * WIDTHS)
                ]
                for own in map(exponents, angles)
            ]
            self._headings[stretch] = self._blend(weights, blend, paired)
        self._pins, self._pulls, self._groups = None, {}, [list(range(len(WIDTHS)))]
        if data_cells is not None and (inside := grid.contains(data_cells)).any():
            cells = np.pad(data_cells[inside], ((0, 0), (3 - grid.ndim, 0)))
            if lifts is not None:
                cells[:, 0] = (cells[:, 0] + lifts[cells[:, 1], cells[:, 2]]) % self._period
            self._pins = Pins(plan_of(grid), cells, self._layers, widths, azimuths)
            # Pinned together, the broad scale would lose its share near the holes, and beds thin.
            self._groups = [[scale] for scale in range(len(WIDTHS))] if layers > 1 else self._groups
            for stretch in set(self._stretches):
                self._pulls[stretch] = [
                    self._pins.pull(
                        stretch * WIDTHS[group],
                        texture.shares[group],
                        self._table(group, stretch, paired),
                    )
                    for group in self._groups
                ]

    def fingerprint(self) -> bytes:
        """Bytes that differ whenever the fields' law does, but for directions that vary."""
        texture = self._texture
        numbers = (texture.scales, texture.shares, texture.rims, texture.cycles, self._stretches)
        return b"".join(np.array(one, float).tobytes() for one in (*numbers, self._widths))

    def draw(self, generator: np.random.Generator, feedback: Feedback) -> Iterator[np.ndarray]:
        """A standard normal field of the grid's shape for each fork in turn."""
        counts = [2 * len(waves) for waves in self._waves]
        step = max(1, _SLAB // math.prod(self._plan))
        columns = self._texture.columns(counts, self._period, generator)
        for series, stretch, scales in zip(columns, self._stretches, self._texture.scales):
            reach = self._pins.reach(scales[1]) if self._pins else np.empty(0)
            field = np.zeros((self._layers, *self._shape[-2:]), np.float32)
            for start in range(0, self._layers, step):
                feedback.check()
                layers = slice(start, min(start + step, self._layers))
                firmness = self._pins.firmness(reach[:, layers]) if self._pins else 0.0
                heights = [one[:, layers].T.copy().view(np.complex64) for one in series]
                self._fill(field[layers], heights, firmness, stretch)
            yield (
                field.reshape(self._shape)
                if self._lifts is None
                else self._lifted(field, self._lifts)
            )

    def _table(self, scales: list[int], stretch: float, paired: np.ndarray) -> np.ndarray | None:
        """The correlations of these scales together at each lag; None if the azimuth varies."""
        heading, *others = self._headings[stretch]
        if others:
            return None
        power = np.zeros(len(paired))
        for scale in scales:
            power[self._waves[scale]] += self._texture.shares[scale] * heading.weights[scale] ** 2
        table = fft.irfft2((power * np.where(paired, 2, 1)).reshape(self._plan[0], -1), self._plan)
        return table / table[0, 0]

    def _fill(
        self,
        field: np.ndarray,
        heights: list[np.ndarray],
        firmness: np.ndarray | float,
        stretch: float,
    ) -> None:
        if self._pins is None or not np.any(firmness):
            field += self._transformed(heights, list(range(len(heights))), stretch)
            return
        for group, pull in zip(self._groups, self._pulls[stretch]):
            values = self._transformed(heights, group, stretch)
            self._pins.apply(values.reshape(len(values), -1), pull, firmness)
            field += values

    def _transformed(
        self, heights: list[np.ndarray], scales: list[int], stretch: float
    ) -> np.ndarray:
        """[layer, row, column]: these scales together, from their waves' heights [layer, wave]."""
        (rows, columns), half, count = self._shape[-2:], self._plan[1] // 2 + 1, len(heights[0])
        result = np.zeros((count, rows, columns), np.float32)
        for heading in self._headings[stretch]:
            waves = [np.divmod(self._waves[scale][heading.heard[scale]], half) for scale in scales]
            used = max(int(east.max()) for _, east in waves) + 1
            spectrum = np.zeros((count, self._plan[0] * used), np.complex64)
            for scale, (north, east) in zip(scales, waves):
                heard = heading.heard[scale]
                own = heights[scale].take(heard, axis=1) * heading.weights[scale][heard]
                spectrum[:, north * used + east] += own
            spectrum = fft.ifft(spectrum.reshape(count, -1, used), axis=1, overwrite_x=True)
            values = fft.irfft(spectrum[:, heading.rows], self._plan[1])
            if heading.columns is None:
                np.multiply(values[..., :columns], heading.say, out=result)
            else:
                chosen = values.reshape(count, -1)[:, heading.padded]
                result.reshape(count, -1)[:, heading.columns] += chosen * heading.say
        return result

    def _blend(
        self, weights: list[list[np.ndarray]], blend: AzimuthBlend, paired: np.ndarray
    ) -> list[_Heading]:
        scale = np.float32(math.prod(self._plan))  # which the inverse transforms divide by
        heard = [[np.flatnonzero(one > _UNHEARD * one.max()) for one in own] for own in weights]
        if len(weights) == 1:
            every = slice(self._shape[-2])
            return [_Heading(weights[0], heard[0], None, every, np.empty(0, int), np.array(scale))]
        counted = [
            share * np.where(paired[waves], 4, 1)
            for share, waves in zip(self._texture.shares, self._waves)
        ]
        correlations = [
            sum((first * second) @ times for first, second, times in zip(own, before, counted))
            for own, before in zip(weights, [weights[-1], *weights])
        ]
        width, headings = self._shape[-1], []
        for own, some, at, say in zip(weights, heard, blend.columns, blend.weights(correlations)):
            rows, row = np.unique(at // width, return_inverse=True)
            padded = row * self._plan[1] + at % width
            headings.append(_Heading(own, some, at, rows, padded, scale * say.astype("f4")))
        return headings

    def _lifted(self, field: np.ndarray, lifts: np.ndarray) -> np.ndarray:
        result = np.empty(self._shape, np.float32)
        for layer, values in enumerate(result):
            values[:] = np.take_along_axis(field, ((lifts + layer) % self._period)[None], axis=0)[0]
        return result
