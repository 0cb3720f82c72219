"""The declaration of an algorithm, and the list of them all."""

from __future__ import annotations

import importlib
import inspect
import pkgutil
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from functools import cache, cached_property
from pathlib import Path
from typing import Any, Callable

from ...core.data.labels import split_list
from .kinds import Bundle, Output, Parameter


class Group(Enum):
    """The folders of the toolbox, by id."""

    START = "start"
    PREPARE = "prepare"
    ANALYZE = "analyze"
    MODEL = "model"
    ESTIMATE = "estimate"
    SIMULATE = "simulate"
    RESULTS = "results"


class Returns(Enum):
    """The shape in which a script function hands back what its algorithm gives."""

    MAPS = "Maps"  # the first raster, which carries the rest
    CLASS_MAPS = "ClassMaps"
    REPORT = "Report"
    MODEL = "Model"
    LAYER = "Any"  # the one table or raster that was made
    NAMED_MAPS = "dict[str, Maps]"
    FILES = "list[str]"


@dataclass(frozen=True, eq=False)
class Algorithm:
    """See `algorithm`."""

    work: Callable[[Any], None]
    title: str
    group: Group
    takes: Sequence[Parameter[Any]]
    gives: Sequence[Output]
    keywords: Sequence[str]
    returns: Returns
    positional: Sequence[str]
    adapt: Callable[[dict[str, Any]], dict[str, Any]]

    @property
    def id(self) -> str:
        """What follows `transio:`: the name of its file."""
        return self.work.__module__.rpartition(".")[2]

    @property
    def function(self) -> str:
        """Its name in `transio.scripting`."""
        return self.work.__name__

    @property
    def paragraphs(self) -> list[str]:
        """Its help."""
        return [" ".join(one.split()) for one in (inspect.getdoc(self.work) or "").split("\n\n")]

    @cached_property
    def parameters(self) -> dict[str, Parameter[Any]]:
        """The inputs of its dialog by name, in order: a bundle is there as its parts."""
        spread = (one.parts if isinstance(one, Bundle) else [one] for one in self.takes)
        return {part.name: part for parts in spread for part in parts}

    @cached_property
    def outputs(self) -> dict[str, Output]:
        """By name, in order."""
        return {one.name: one for one in self.gives}


def algorithm(
    title: str,
    group: Group,
    *,
    takes: Sequence[Parameter[Any]],
    gives: Sequence[Output],
    keywords: str = "",
    returns: Returns = Returns.REPORT,
    positional: Sequence[str] = ("study",),
    adapt: Callable[[dict[str, Any]], dict[str, Any]] = dict,
) -> Callable[[Callable[[Any], None]], Algorithm]:
    """Declare a function of a `Run` as an algorithm. Its docstring is the help, in plain text.

    The toolbox's search finds it by the `keywords`, a comma list. The script function has the
    function's name. `positional` are the arguments that a script may give without their names.
    With "study" among them, the inputs of a site are fields of a `Study`, which may be left out
    if it is not the first, or is written "study=None". `adapt` translates a script's arguments,
    where one of them stands for several of the dialog's.
    """
    return lambda work: Algorithm(
        work, title, group, takes, gives, split_list(keywords), returns, positional, adapt
    )


@cache
def catalog() -> dict[str, Algorithm]:
    """Every algorithm, by id."""
    files = pkgutil.iter_modules([str(Path(__file__).parents[1])])
    modules = [importlib.import_module(f"..{one.name}", __package__) for one in files]
    members = (member for module in modules for member in vars(module).values())
    return {member.id: member for member in members if isinstance(member, Algorithm)}
