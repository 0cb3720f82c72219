"""One call of a script function: from its arguments, through the run, to its result."""

from __future__ import annotations

from contextlib import ExitStack
from typing import Any, Callable

import rasterio

from ...algorithms.declaration.algorithm import Algorithm, Returns
from ...algorithms.declaration.run import Run, execute
from ...core.feedback import Journal, journaled
from ..maps import Maps
from ..results import ClassMaps, Report
from .arguments import Arguments
from .console import Console
from .reader import ScriptReader
from .signatures import help_of, signature_of
from .writer import ScriptWriter

_CACHE_MB = 128  # GDAL would keep up to 5% of the machine's memory unwritten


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
