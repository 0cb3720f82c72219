"""What a function returns, where that is more than `Maps`."""

from __future__ import annotations

import os
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from html import escape
from pathlib import Path
from typing import Any, Callable

import pandas

from ..core.feedback import SILENT, Feedback
from ..core.models.model import Model
from ..formats import model_file
from ..formats.staging import Staging
from .maps import Maps


@dataclass(frozen=True, eq=False, repr=False)
class Report:
    """The same tables, maps and page that the QGIS algorithm writes. A notebook shows the page."""

    render: Callable[[], str]
    columns: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    maps: Mapping[str, Maps] = field(default_factory=dict)
    summary: str = ""
    figures: Mapping[str, Any] = field(default_factory=dict)  # headline numbers and sentences
    pictures: Mapping[str, str] = field(default_factory=dict)  # as SVG
    model: Model | None = None  # that was made or used
    _inputs: Collection[Path] = ()  # the files that it was made from

    @cached_property
    def tables(self) -> dict[str, pandas.DataFrame]:
        """The tables by name. One that has places is a GeoDataFrame."""
        return {
            name: table if isinstance(table, pandas.DataFrame) else pandas.DataFrame(dict(table))
            for name, table in self.columns.items()
        }

    @cached_property
    def html(self) -> str:
        """A page that needs no other file."""
        return self.render()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the page. It never replaces a file that the report was made from."""
        with Staging(self._inputs) as staging:
            staging.path(path).write_text(self.html, encoding="utf-8")

    def __repr__(self) -> str:
        return self.summary or f"<Report: tables {list(self.columns)}, maps {list(self.maps)}>"

    def _repr_html_(self) -> str:
        """In a frame, so that the page's style leaves the notebook's alone."""
        page = escape(self.html)
        return f'<iframe sandbox srcdoc="{page}" style="width:100%;height:40em;border:0"></iframe>'


@dataclass(frozen=True, eq=False, repr=False)
class ClassMaps(Maps):
    """The probabilities of `map_classes`, with its report and, if asked for, its trend."""

    report: Report | None = None
    prior: Maps | None = None


def write_model(
    model: Model, path: str | os.PathLike[str], feedback: Feedback | None = None
) -> None:
    """Write a model file: Transio's .json, or a .par or .eas file for T-PROGS."""
    with Staging(feedback=feedback or SILENT) as staging:
        model_file.write_model(model, staging.path(path), feedback)
