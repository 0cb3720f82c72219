"""The signature and the help of a script function, from its algorithm's declaration."""

from __future__ import annotations

import dataclasses
import inspect
import textwrap
from typing import Any, NamedTuple

from ...algorithms.declaration import inputs, kinds
from ...algorithms.declaration.algorithm import Algorithm, Returns
from ..study import Study

REQUIRED = inspect.Parameter.empty
STUDY_FIELDS = {field.name: field.default for field in dataclasses.fields(Study)}
_OUTPUT = (
    "A GeoTIFF that the first map streams to, or a folder for all maps. If empty, they are held "
    "in memory."
)
_CLIENT = "A Dask client, whose workers take the place of the threads."
_FEEDBACK = "Replaces the log and the progress bar: `SILENT`, or a `Feedback` of your own."


class Argument(NamedTuple):
    name: str
    annotation: str
    default: Any
    help: str


def study_parameters(algorithm: Algorithm) -> list[kinds.Parameter[Any]]:
    """Those that a script gives as fields of its study."""
    if not any(name.startswith("study") for name in algorithm.positional):
        return []
    own = algorithm.positional
    return [one for one in algorithm.takes if one.site in STUDY_FIELDS and one.key not in own]


def arguments_of(algorithm: Algorithm) -> list[Argument]:
    """In the order of the call."""
    # Further realizations are given as a list with the first.
    elsewhere = [*study_parameters(algorithm), inputs.MORE_RASTERS]
    found = [_argument(one) for one in algorithm.takes if one not in elsewhere]
    if inputs.MORE_RASTERS in algorithm.takes:
        found[0] = found[0]._replace(help=f"{found[0].help} A list of rasters counts as one.")
    if fields := ", ".join(one.key for one in study_parameters(algorithm)):
        help = f"The data. Of its fields, which `help(Study)` explains, these count: {fields}."
        needed = algorithm.positional[0] == "study"
        found.append(
            Argument(
                "study", "Study" + " | None" * (not needed), REQUIRED if needed else None, help
            )
        )
    for one in algorithm.gives:
        help = f"{one.label}. {one.help}"
        if isinstance(one, kinds.RasterOutput) and one.on_request:
            found.append(Argument(one.key, "bool", False, f"Whether to make this map too. {help}"))
        elif type(one) is kinds.FileOutput:
            kind, default = ("FilePath | None", None) if one.optional else ("FilePath", REQUIRED)
            found.append(Argument(one.key, kind, default, help))
    if any(isinstance(one, kinds.RasterOutput) for one in algorithm.gives):
        found.append(Argument("output", "FilePath | None", None, _OUTPUT))
    if inputs.THREADS in algorithm.takes and inputs.TARGET_CRS in algorithm.takes:
        found.append(Argument("client", "Any", None, _CLIENT))
    found.append(Argument("feedback", "Feedback | None", None, _FEEDBACK))
    first = [name.removesuffix("=None") for name in algorithm.positional]
    return sorted(found, key=lambda one: first.index(one.name) if one.name in first else len(first))


def signature_of(algorithm: Algorithm) -> inspect.Signature:
    """With annotations as text."""
    named, either = inspect.Parameter.KEYWORD_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD
    parameters = [
        inspect.Parameter(
            one.name,
            either if place < len(algorithm.positional) else named,
            default=one.default,
            annotation=one.annotation,
        )
        for place, one in enumerate(arguments_of(algorithm))
    ]
    return inspect.Signature(parameters, return_annotation=algorithm.returns.value)


def help_of(algorithm: Algorithm) -> str:
    """The algorithm's own help, and then every argument and result."""
    arguments = [_entry(one.name, one.help) for one in arguments_of(algorithm)]
    results = [
        _entry(place, f"{one.label}. {one.help}")
        for one in algorithm.gives
        if (place := _place_of(algorithm, one))
    ]
    paragraphs = [textwrap.fill(one, 96) for one in algorithm.paragraphs]
    kind = algorithm.returns.value if algorithm.returns is not Returns.LAYER else "a frame or Maps"
    sections = ["\n".join(["Arguments:", *arguments]), "\n".join([f"Returns {kind}:", *results])]
    return "\n\n".join([*paragraphs, *sections])


def help_of_study() -> str:
    """Every field, as the algorithms that take it declare it."""
    declared = {one.key: one for one in (*inputs.CLASS_SITE, *inputs.AUTOMATIC_SITE)}
    entries = [_entry(name, _argument(declared[name]).help) for name in STUDY_FIELDS]
    return "\n".join([inspect.cleandoc(Study.__doc__ or ""), "", "Fields:", *entries])


def _argument(parameter: kinds.Parameter[Any]) -> Argument:
    annotation, says_more = parameter.annotation, parameter.label.lower() != parameter.key
    help = f"{parameter.label}. " * says_more + parameter.help
    if isinstance(parameter, kinds.Choice):
        if not isinstance(parameter, kinds.Choices):
            annotation = type(parameter.default).__name__
        meanings = (
            repr(word) + f" ({label})" * (str(word).lower() != label.lower())
            for word, label in parameter.options.items()
        )
        help += f" Choose from {', '.join(meanings)}."
    if parameter.needed:
        return Argument(parameter.key, annotation, REQUIRED, help)
    annotation += " | None" * (parameter.default is None and annotation != "Any")
    return Argument(parameter.key, annotation, parameter.default, help)


def _place_of(algorithm: Algorithm, output: kinds.Output) -> str:
    """Where a result holds an output; empty if it does not."""
    shape = algorithm.returns
    of_maps = shape in (Returns.MAPS, Returns.CLASS_MAPS)
    if shape is Returns.MODEL:
        return "the model" if isinstance(output, kinds.ModelOutput) else ""
    if shape is Returns.FILES:
        return "their names"
    if type(output) is kinds.FileOutput:
        return ""
    if shape is Returns.LAYER or (of_maps and output.name == "OUTPUT"):
        return "the result"
    if isinstance(output, kinds.RasterOutput) and of_maps:
        own = {"class": ".most_likely()", "entropy": ".entropy()", "prior": ".prior"}
        return own.get(output.key, f".further['{output.key}']")
    if isinstance(output, kinds.RasterOutput):
        key = "probabilities' or 'mean" if output.key == "output" else output.key
        return ".maps" * (shape is Returns.REPORT) + f"['{key}']"
    if isinstance(output, kinds.VectorOutput):
        return ".points" if of_maps else f".tables['{output.key}']"
    if isinstance(output, kinds.Figure):
        return f".figures['{output.key}']"
    if isinstance(output, kinds.ModelOutput):
        return ".model"
    return ".report" * of_maps + (".html" if output.key == "html" else f".pictures['{output.key}']")


def _entry(name: str, help: str) -> str:
    return textwrap.fill(f"{name}: {help}", 96, initial_indent="  ", subsequent_indent="      ")
