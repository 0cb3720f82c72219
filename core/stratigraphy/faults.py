"""Vertical faults, as features of a place that jump across each fault."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

_RIM = 0.05  # of the holes' extent: a fault that ends this near its edge goes on beyond it
_FAR = 1000  # times that extent


@dataclass(frozen=True, eq=False)
class Faults:
    """Each feature is the angle under which a fault's trace is seen, in full turns.

    It jumps by 1 across the trace and is smooth everywhere else. So a surface that depends on it
    breaks at the fault, and is whole again around its tips. Any covariance in it stays valid,
    which one that is merely cut along the trace does not.
    """

    traces: tuple[np.ndarray, ...] = ()  # [vertex], as complex numbers

    @classmethod
    def of(cls, lines: Sequence[np.ndarray], holes: np.ndarray) -> Faults:
        """From lines [vertex, (x, y)], among holes [hole, (x, y)]."""
        low, high = holes.min(axis=0), holes.max(axis=0)
        rim, traces = _RIM * (high - low), []
        for trace in _chained([line[:, 0] + 1j * line[:, 1] for line in lines]):
            for _ in range(2 * (trace[0] != trace[-1])):
                tip, way = np.array([trace[-1].real, trace[-1].imag]), trace[-1] - trace[-2]
                if ((tip < low + rim) | (tip > high - rim)).any():
                    trace = np.append(trace, trace[-1] + way / abs(way) * _FAR * max(high - low))
                trace = trace[::-1]
            traces.append(trace)
        return cls(tuple(traces))

    def at(self, places: np.ndarray) -> np.ndarray:
        """[place, fault] for places [place, coordinate]."""
        seen, angles = places[:, 0] + 1j * places[:, 1], np.zeros((len(self.traces), len(places)))
        for total, trace in zip(angles, self.traces):
            for start, stop in zip(trace, trace[1:]):
                total += np.angle((stop - seen) * np.conj(start - seen))
        return angles.T / (2 * np.pi)


def _chained(lines: list[np.ndarray]) -> list[np.ndarray]:
    """Lines that meet end to end are one fault. Their order and direction do not matter."""

    def forward(line: np.ndarray) -> np.ndarray:
        return line[::-1] if line[-1] < line[0] else line

    lines = [line[np.append(True, np.diff(line) != 0)] for line in lines if len(line)]
    left = sorted((forward(line) for line in lines if len(line) > 1), key=lambda line: line[0])
    traces = []
    while left:
        trace = left.pop(0)
        for _ in range(2):
            while found := [at for at, one in enumerate(left) if trace[-1] in (one[0], one[-1])]:
                one = left.pop(found[0])
                trace = np.append(trace, one[1:] if one[0] == trace[-1] else one[-2::-1])
            trace = trace[::-1]
        traces.append(forward(trace))
    return traces
