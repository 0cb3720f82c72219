"""One call of a script function: from its arguments, through the run, to its result."""

from __future__ import annotations

import sys
from contextlib import ExitStack
from typing import Any, Callable

import rasterio

from ...algorithms.declaration.algorithm import Algorithm, Returns
from ...algorithms.declaration.run import Run, execute
from ...core.feedback import Feedback, Journal, journaled
from ..maps import Maps
from ..results import ClassMaps, Report
from .arguments import Arguments
from .reader import ScriptReader
from .signatures import help_of, signature_of
from .writer import ScriptWriter

_CACHE_MB = 128  # GDAL would keep up to 5% of the machine's memory unwritten
_BAR_WIDTH = 40


def function_of(algorithm: Algorithm, module: str) -> Callable[..., Any]:
    """The script function of an algorithm, as a member of a module."""
    signature = signature_of(algorithm)

    def function(*positional: Any, **named: Any) -> Any:
        try:
            bound = signature.bind(*positional, **named)
        except TypeError as error:
            raise TypeError(f"{algorithm.function}() {error}") from None
        bound.apply_defaults()
        return _call(algorithm, bound.arguments)

    function.__name__ = function.__qualname__ = algorithm.function
    function.__module__, function.__doc__ = module, help_of(algorithm)
    vars(function)["__signature__"] = signature
    return function


def _call(algorithm: Algorithm, given: dict[str, Any]) -> Any:
    with ExitStack() as stack:
        if (feedback := given["feedback"]) is None:
            console = Console(algorithm.function)
            stack.callback(console.close)
            feedback = console.feedback
        feedback = journaled(feedback, Journal())
        stack.enter_context(rasterio.Env(GDAL_CACHEMAX=_CACHE_MB << 20))
        reader = ScriptReader(Arguments(algorithm, given, feedback), feedback, stack)
        writer = ScriptWriter(reader)
        return _result(execute(algorithm, reader, writer, feedback), writer)


def _result(run: Run, writer: ScriptWriter) -> Any:
    shape, outputs, tables = run.algorithm.returns, run.algorithm.outputs, writer.tables
    if shape in (Returns.MODEL, Returns.FILES):
        return run.model if shape is Returns.MODEL else run.files
    figures = {outputs[name].key: value for name, value in run.figures.items()}
    maps = {
        name: _with(Maps(source, run.model, style), _inputs=writer.inputs)
        for name, (source, style) in writer.rasters.items()
    }
    if shape is Returns.NAMED_MAPS:
        return maps
    if shape is Returns.LAYER:
        return next(iter({**tables, **maps}.values()))
    pages = {outputs[name].key: make for name, make in run.pages.items()}
    page = pages.pop("html", str)
    pictures = {key: make() for key, make in pages.items()}
    rest = run.summary, figures, pictures, run.model, writer.inputs
    if shape is Returns.REPORT:
        return Report(page, tables, maps, *rest)
    main = maps.pop(writer.main)
    own = main.source, run.model, main.style, tables.get("points")
    if shape is Returns.CLASS_MAPS:
        main = ClassMaps(*own, Report(page, {}, {}, *rest), maps.get("prior"))
    else:
        main = Maps(*own)
    return _with(main, _inputs=writer.inputs, further=maps, figures=figures)


def _with(maps: Maps, **fields: Any) -> Maps:
    """Sets the fields that only a run can know, and that `Maps()` therefore does not take."""
    vars(maps).update(fields)
    return maps


class Console:
    """The log and the progress bar of a script, on standard error.

    The bar is redrawn only when it grows, so it stays short in a batch job's log file.
    """

    def __init__(self, title: str) -> None:
        self._title = title
        self._filled = 0
        self._bar = ""  # what stands on the unfinished last line
        self.feedback = Feedback(on_progress=self._advance, info=self._say, warn=self._warn)

    def close(self) -> None:
        if self._bar:
            self._write("\n")
        self._bar, self._filled = "", _BAR_WIDTH  # a report's page is made later, with no bar

    def _advance(self, done: float) -> None:
        filled = min(int(done * _BAR_WIDTH), _BAR_WIDTH)
        if filled > self._filled:
            self._filled = filled
            self._bar = f"{self._title} [{'#' * filled:-<{_BAR_WIDTH}}] {filled / _BAR_WIDTH:4.0%}"
            self._write(f"\r{self._bar}")

    def _say(self, line: str) -> None:
        start = "\r" if self._bar else ""
        self._write(f"{start}{line:<{len(self._bar)}}\n{self._bar}")

    def _warn(self, line: str) -> None:
        self._say(f"Warning: {line}")

    def _write(self, text: str) -> None:
        if sys.stderr is not None:  # pythonw.exe has none
            sys.stderr.write(text)
            sys.stderr.flush()
