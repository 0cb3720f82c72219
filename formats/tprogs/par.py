"""The parameter file of T-PROGS's mcmod as a Markov model, and back. See docs/files.md."""

from __future__ import annotations

import json
import re
from dataclasses import replace
from pathlib import Path, PureWindowsPath

import numpy as np

from ...core.data.geometry import principal_axes
from ...core.data.legend import MAX_CLASSES, Legend
from ...core.errors import TransioError
from ...core.feedback import SILENT, Feedback
from ...core.models.fluxes import backward
from ...core.models.markov import MarkovModel
from ...core.models.model import Model
from .curves import LAGS, read_curves
from .rates import rates_of_entries, rates_of_probabilities, valid_rates

MAX_CHARACTERS = 5_000_000  # three matrices of the most classes fit several times
_NAME_WIDTH = 40  # mcmod reads so many characters of a line as a file's name
_OURS = "Transio:"  # starts a remark on line 1 with what the layout has no place for


def is_par(text: str) -> bool:
    """Whether a text starts as a parameter file does: with a number, where JSON has a brace."""
    return bool(re.match(r"\s*\d+\b", text))


def model_from_par(text: str, folder: Path, feedback: Feedback = SILENT) -> MarkovModel:
    """The model of a parameter file. Files of curves that it names are sought from `folder`."""
    if len(text) > MAX_CHARACTERS:
        raise TransioError(f"It is over {MAX_CHARACTERS // 10**6} MB, which no .par file is.")
    lines = _Lines(text)
    count = lines.whole("the number of classes", 2, MAX_CLASSES)
    proportions = lines.numbers(count, f"the proportions of {count} classes")
    if proportions.min() <= 0 or abs(proportions.sum() - 1) > 0.02:
        raise lines.error("must have proportions above 0 that sum to 1")
    if abs(proportions.sum() - 1) > 1e-3:
        feedback.warn(f"The proportions sum to {proportions.sum():.4g}, and are scaled to 1.")
    proportions = proportions / proportions.sum()
    background = lines.whole("the background class", 0, count)
    for name in ("log", "3D model", "determinant"):
        lines.name(f"the name of the {name}")
    lines.numbers(3, "three limits of the determinant")
    lines.numbers(3, "three lag steps")
    rates = {}
    with np.errstate(all="ignore"):
        for axis in "xyz":
            found = _read_axis(
                lines, axis, proportions, background - 1 if background else None, folder
            )
            if found is not None:
                try:
                    rates[axis] = valid_rates(found, proportions, axis, feedback)
                except (TransioError, ValueError) as error:
                    raise TransioError(f"The block of {axis} cannot be used. {error}") from error
        return _model(rates, proportions, lines.first, feedback)


def model_to_par(model: Model, stem: str, feedback: Feedback = SILENT) -> str:
    """The text of a parameter file, in option 1. Its outputs are named after `stem`."""
    if not isinstance(model, MarkovModel):
        raise TransioError(
            "A .par file holds one Markov chain, and this model is of another form. Save it as "
            ".json, or fit a Markov chain."
        )
    if model.nugget or model.floor:
        feedback.warn("A .par file has no place for the model's nugget or floor. A .json file has.")
    turns = _quarter_turns(model.azimuth)
    if model.azimuth % 90 or model.dip:
        feedback.warn(
            f"A .par file has no angles, so the major axis is written as {'yx'[turns % 2]}. In "
            f"tsim, turn it to the azimuth {model.azimuth:g} and the dip {model.dip:g}."
        )
    legend, proportions = model.legend, model.proportions
    ours = {"azimuth": float(model.azimuth), "dip": float(model.dip), "unit": model.unit}
    remark = json.dumps({**ours, **vars(legend)}, default=int)
    stem = re.sub(r"[^A-Za-z0-9_-]", "_", stem)[:28]
    steps = np.ones(3)
    blocks = []
    for place, name in enumerate("xyz"):
        blocks.append(_line(f"{stem}_{name}.eas", f"{name}: curves"))
        if place >= model.ndim:
            blocks.append(_line("0 1", "no lags: the model is 2D"))
            continue
        axis, forward = _axis_along(place, turns)
        rates = model.rates[axis] if forward else backward(model.rates[axis], proportions)
        reach = 1 / np.linalg.norm(model.metric[axis])
        steps[place] = float(f"{reach / 20:.2g}")
        blocks += [_line(f"{LAGS} {reach / LAGS:.3g}", "lags and their step"), _line("1", "rates")]
        blocks += map(_spaced, rates)
    head = [
        _line(str(len(legend)), f"classes. {_OURS} {remark}"),
        _line(_spaced(proportions), "proportions"),
        _line(str(proportions.argmax() + 1), "background class"),
        _line(f"{stem}.dbg", "log"),
        _line(f"{stem}_model.bgr", "3D model"),
        _line(f"{stem}_det.bgr", "determinant"),
        _line("0.05 0.05 0.05", "limits of the determinant"),
        _line(_spaced(steps), "lag steps of the 3D model: set them to tsim's cell sizes"),
    ]
    listed = ", ".join(f"{number} = {label}" for number, label in enumerate(legend.labels, 1))
    feedback.info(f"T-PROGS counts the classes from 1: {listed}.")
    return "\n".join(head + blocks) + "\n"


class _Lines:
    """Reads as Fortran does: numbers may run over lines, and what follows them is a remark."""

    def __init__(self, text: str) -> None:
        self._lines, self._number = text.split("\n"), 0
        self.first = next((line for line in self._lines if line.strip()), "")

    def error(self, problem: str) -> TransioError:
        return TransioError(f"Line {self._number} {problem}.")

    def name(self, what: str) -> str:
        while self._number < len(self._lines):
            self._number += 1
            if self._lines[self._number - 1].strip():
                return self._lines[self._number - 1]
        raise TransioError(f"It ends where {what} should follow.")

    def numbers(self, count: int, what: str) -> np.ndarray:
        found: list[float] = []
        while len(found) < count:
            before, words = len(found), re.split(r"[\s,]+", self.name(what).split("/")[0].strip())
            for word in words:
                repeats, _, value = word.rpartition("*")
                try:
                    number = float(value.lower().replace("d", "e"))
                    found += [number] * min(int(repeats or 1), count)
                except ValueError:
                    break
            remarked = "/" in self._lines[self._number - 1] or len(found) - before < len(words)
            if len(found) < count and remarked:
                raise self.error(f"must give {what}")
        if not all(abs(number) < 1e30 for number in found[:count]):
            raise self.error(f"must give {what} as finite numbers")
        return np.array(found[:count])

    def whole(self, what: str, low: int, high: int) -> int:
        value = self.numbers(1, what)[0]
        if not (low <= value <= high and value.is_integer()):
            raise self.error(f"must give {what}, a whole number from {low} to {high}")
        return int(value)


def _read_axis(
    lines: _Lines, axis: str, proportions: np.ndarray, background: int | None, folder: Path
) -> np.ndarray | None:
    count = len(proportions)
    lines.name(f"the name of the curves of {axis}")
    if lines.whole(f"the number of lags along {axis}", 0, 10**9) == 0:
        return None
    option = lines.whole(f"the option of {axis}", 1, 7)
    if option == 2:
        path = _find(lines.name("the name of a file of curves"), folder)
        lags, t = read_curves(path, count)
        row = lines.whole(f"a row of {path.name}", 1, len(lags) - 1)
    else:
        what = f"a row of {count} numbers"
        entries = np.array([lines.numbers(count, what) for _ in range(count)])
    try:
        if option == 2:
            return rates_of_probabilities(lags[row], t[row], proportions, background)
        return rates_of_entries(option, entries, proportions, background)
    except (TransioError, ValueError) as error:
        raise TransioError(f"The block of {axis} cannot be used. {error}") from error


def _find(line: str, folder: Path) -> Path:
    """A project has often moved from Windows, so slashes, folders and letter case may differ."""
    names = [
        re.split(r"\s+/", part.strip())[0].strip("'\" ") for part in (line[:_NAME_WIDTH], line)
    ]
    try:
        for name in map(PureWindowsPath, names):
            beside = (path for path in folder.iterdir() if path.name.lower() == name.name.lower())
            for path in (folder / name.as_posix(), *sorted(beside)):
                if path.is_file():
                    return path
    except (OSError, ValueError) as error:
        raise TransioError(f"The curves '{names[0]}' that it names cannot be read.") from error
    raise TransioError(f"The curves '{names[0]}' that it names are not there. Put them beside it.")


def _model(
    rates: dict[str, np.ndarray], proportions: np.ndarray, first_line: str, feedback: Feedback
) -> MarkovModel:
    lateral = [axis for axis in "xy" if axis in rates]
    if not lateral:
        raise TransioError("It has no lags along x or y. Give at least one of them a model.")
    if len(lateral) == 1:
        feedback.warn(f"The file has no lateral model but that of {lateral[0]}, which serves both.")
    along = [rates.get(axis, rates[lateral[0]]) for axis in "xy"]
    along += [rates["z"]] if "z" in rates else []
    legend = Legend.from_codes(range(1, len(proportions) + 1))
    east, north = (-proportions @ np.diagonal(matrix) for matrix in along[:2])
    azimuth, dip, unit = 90.0 if east <= north else 0.0, 0.0, ""
    if _OURS in first_line:
        try:
            ours = json.loads(first_line.partition(_OURS)[2])
            codes, labels = tuple(map(int, ours["codes"])), tuple(map(str, ours["labels"]))
            named = Legend(codes, labels, tuple(ours["colors"]))
            if len(named) != len(legend):
                raise ValueError
            _quarter_turns(float(ours["azimuth"]))  # refuses what is not finite
            azimuth, dip, unit = float(ours["azimuth"]), float(ours["dip"]), str(ours["unit"])
            legend = named
        except (TransioError, ValueError, KeyError, TypeError, OverflowError, RecursionError):
            feedback.warn("The remark on line 1 does not fit the file, so classes are numbered.")
    turns = _quarter_turns(azimuth)
    by_axis = np.empty((len(along), *along[0].shape))
    for place, matrix in enumerate(along):
        axis, forward = _axis_along(place, turns)
        by_axis[axis] = matrix if forward else backward(matrix, proportions)
    model = MarkovModel(legend, proportions, by_axis, azimuth, dip)
    return replace(model, unit=unit)


def _quarter_turns(azimuth: float) -> int:
    return round(azimuth / 90) % 4


def _axis_along(place: int, turns: int) -> tuple[int, bool]:
    """Which principal axis lies along x, y or z, and whether it points that way."""
    components = principal_axes(3, 90.0 * turns)[:, place]
    axis = int(np.abs(components).argmax())
    return axis, bool(components[axis] > 0)


def _line(content: str, remark: str) -> str:
    return f"{content:<{_NAME_WIDTH}}  /{remark}"


def _spaced(numbers: np.ndarray) -> str:
    return " ".join(f"{number + 0.0:.12g}" for number in numbers)
