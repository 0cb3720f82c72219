"""One run of an algorithm, through either door."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from functools import cached_property, partial
from pathlib import Path
from typing import Any, Callable, TypeVar

import numpy as np

from ...core.data.machine import keep_freed_memory
from ...core.data.thumbnail import Thumbnail
from ...core.errors import TransioError
from ...core.feedback import Feedback, Journal
from ...core.models.model import Model
from ...core.parallel import Cluster, close_streams
from ...core.preparation.footprints import Distorted, Footprint
from ...core.preparation.site import Site
from ...core.preparation.tables.book import Book
from ...core.preparation.working_crs import WorkingCrs
from ...formats.account import pictured, what_was_made
from ...formats.model_file import read_model, write_model
from ...formats.raster_layout import Layout
from ...formats.raster_writer import RasterWriter
from ...formats.results import MAIN
from ...formats.staging import Staging
from ...reports.document import Document
from . import kinds
from .algorithm import Algorithm
from .doors import Columns, Reader, Writer
from .inputs import ENCODING, TARGET_CRS, THREADS
from .kinds import Declared, Output, Parameter, Placed

_Value = TypeVar("_Value")
_REPORT = "OUTPUT_HTML"
_WORKING = object()  # stands for the CRS of the work, as None stands for local units


def execute(algorithm: Algorithm, reader: Reader, writer: Writer, feedback: Feedback) -> Run:
    """Do the work. No file changes unless all goes well. `feedback` is to keep a journal."""
    keep_freed_memory()
    run = Run(algorithm, reader, writer, feedback)
    with Staging(reader.files(), feedback) as staging, run:
        writer.begin(staging)
        algorithm.work(run)
        feedback.progress(1)
    for step in run.afterwards:
        step()
    if line := what_was_made(run.layouts, run.journal.unit):
        feedback.info(line)
    return run


def choose_crs(
    algorithm: Algorithm,
    reader: Reader,
    feedback: Feedback,
    places: Iterable[Footprint] | None = None,
) -> WorkingCrs:
    """The CRS of a run: from TARGET_CRS, and the `places` or else the inputs that have a say."""
    placed = [one for one in algorithm.parameters.values() if isinstance(one, Placed)]

    def in_turn(turn: Callable[[Placed[Any]], int]) -> Iterator[Footprint]:
        for one in filter(reader.given, sorted(filter(turn, placed), key=turn)):
            for footprint in reader.footprints(one):
                yield dataclasses.replace(footprint, if_distorted=one.if_distorted)

    target = reader.value(TARGET_CRS) if reader.given(TARGET_CRS) else None
    label = reader.label(algorithm.parameters.get(TARGET_CRS.name, TARGET_CRS))
    if places is not None:
        # The target is then also the CRS of the tables' x and y, and so no choice of the user's.
        return WorkingCrs(reader.systems, target, places, feedback, label, (), Distorted.MOVE)
    deciding, lending = in_turn(lambda one: one.decides), in_turn(lambda one: one.lends)
    return WorkingCrs(reader.systems, target, deciding, feedback, label, lending)


class Run(ExitStack):
    """What an algorithm reads from and writes to. An output that is not wanted is skipped.

    What is opened on this stack is closed before the outputs are moved into place.
    """

    def __init__(
        self, algorithm: Algorithm, reader: Reader, writer: Writer, feedback: Feedback
    ) -> None:
        super().__init__()
        self.algorithm, self.reader, self.writer = algorithm, reader, writer
        self.feedback, self.journal = feedback, feedback.journal or Journal()
        # No method: the site holds it, and a cycle would keep the run's layers in memory.
        self.label = partial(_label, algorithm, reader)
        self._values: dict[str, Any] = {}
        self._thumbnails: dict[str, Thumbnail] = {}
        self.afterwards: list[Callable[[], object]] = []  # once the outputs are in place
        # What the run has made, for the door to hand back.
        self.layouts: list[Layout] = []  # of the rasters that lie on the map
        self.figures: dict[str, float | str | None] = {}  # by the names of their outputs
        self.pages: dict[str, Callable[[], str]] = {}  # likewise
        self.model: Model | None = None
        self.summary = ""
        self.files: list[str] = []

    # Inputs.

    def __getitem__(self, parameter: Parameter[_Value]) -> _Value:
        """The value of one of the algorithm's parameters. A layer is read once."""
        if parameter.name not in self._values:
            bundle = isinstance(parameter, kinds.Bundle)
            own = parameter if bundle else self.algorithm.parameters[parameter.name]
            self._values[parameter.name] = self._read(own)
        value: _Value = self._values[parameter.name]
        return value

    def given(self, parameter: Parameter[Any]) -> bool:
        """Whether it has a value, the user's or its default."""
        return self.reader.given(self.algorithm.parameters.get(parameter.name, parameter))

    @cached_property
    def work(self) -> WorkingCrs:
        """The choice of the CRS, which is made once."""
        return choose_crs(self.algorithm, self.reader, self.feedback)

    def settle_crs(self, places: Iterable[Footprint]) -> WorkingCrs:
        """Choose the CRS by these places, for an algorithm that finds them in tables."""
        self.work = choose_crs(self.algorithm, self.reader, self.feedback, places)
        return self.work

    @cached_property
    def site(self) -> Site:
        """All inputs that describe the site, in the CRS of the work."""
        return self.site_without()

    def site_without(self, *unread: Parameter[Any]) -> Site:
        """The site, less the inputs that the algorithm reads in a way of its own."""
        fields = {field.name for field in dataclasses.fields(Site)}
        names = {one.name for one in unread}
        taken = (one for one in self.algorithm.takes if one.name not in names)
        given = {one.site: self[one] for one in taken if one.site in fields and self.given(one)}
        site = Site(self.feedback, self.work.unit, "", self.label, **given)
        return dataclasses.replace(site, name=_name_of(site)).with_polygons_as_cells()

    def book(self, parameter: kinds.Vector[Any]) -> Book:
        """A vector input as tables."""
        return self.reader.book(parameter, self[ENCODING])

    @property
    def workers(self) -> int | Cluster:
        """The door's cluster, or else the number of threads."""
        return self.reader.cluster or int(self[THREADS])

    def closing(self, stream: Iterator[_Value]) -> Iterator[_Value]:
        """A stream that is closed, and its threads stopped, when the run ends, however it ends."""
        self.callback(close_streams, stream)
        return stream

    # Outputs.

    def wanted(self, output: Output) -> bool:
        """Whether the user asked for it."""
        return self.writer.wanted(self.algorithm.outputs[output.name])

    def path(self, output: kinds.FileOutput) -> Path | None:
        """Where to write a file, if it is wanted. All that is put beside it moves with it."""
        return self.writer.path(self.algorithm.outputs[output.name])

    def open_raster(self, key: str, layout: Layout) -> RasterWriter | None:
        """For `formats.results`: MAIN is the output OUTPUT, and "mean" is OUTPUT_MEAN."""
        output = self.algorithm.outputs.get("OUTPUT" if key == MAIN else f"OUTPUT_{key.upper()}")
        writer = None
        if isinstance(output, kinds.RasterOutput) and self.wanted(output):
            writer = self.enter_context(self.writer.raster(output, layout, self.work.crs))
            self.layouts.append(layout)
        report = self.algorithm.outputs.get(_REPORT)
        shown = report is not None and self.wanted(report)
        return pictured(writer, layout, self._thumbnails if shown else None)

    def save_raster(
        self, output: kinds.RasterOutput, layout: Layout, maps: Iterable[np.ndarray], crs: Any
    ) -> None:
        """Whole maps, one after the other, in a CRS of their own."""
        if self.wanted(output):
            self.enter_context(self.writer.raster(output, layout, crs)).write_maps(maps)

    def save_table(self, output: kinds.VectorOutput, columns: Columns) -> None:
        """Rows without places."""
        self.save_points(output, None, columns, None)

    def save_points(
        self,
        output: kinds.VectorOutput,
        places: np.ndarray | None,
        columns: Columns,
        crs: Any = _WORKING,
    ) -> None:
        """2D or 3D points, by default in the CRS of the work."""
        if self.wanted(output):
            self.writer.points(output, places, columns, self.work.crs if crs is _WORKING else crs)

    def save_model(self, output: kinds.ModelOutput, model: Model) -> None:
        """The model that was made or used."""
        self.model = model
        if path := self.path(output):
            write_model(model, path, self.feedback)

    def save_page(self, output: kinds.Page, make: Callable[[], str]) -> None:
        """A text that is made only if it is wanted, and for a script only once it is read."""
        if path := self.path(output):
            path.write_text(make(), encoding="utf-8")
        elif self.wanted(output):
            self.pages[output.name] = make

    def save_report(self, make: Callable[[], Document]) -> None:
        """OUTPUT_HTML. Call it last: it shows the run's rasters and warnings."""
        output = self.algorithm.outputs[_REPORT]
        journal, thumbnails = self.journal, self._thumbnails  # a kept page holds these, not the run
        if isinstance(output, kinds.Page) and self.wanted(output):
            settings = self.reader.settings(journal.unit)
            self.save_page(output, lambda: make().html(settings, journal, thumbnails))

    def save_figure(self, output: kinds.Figure, value: float | str | None) -> None:
        """None is for a figure that this run has no ground for."""
        self.figures[output.name] = value if value is None or output.is_text else float(value)

    def tell(self, result: object) -> None:
        """Put a result's own account in the log. A script gets it as the summary."""
        self.summary = str(result)
        for line in self.summary.splitlines():
            self.feedback.info(line)

    def _read(self, parameter: Parameter[Any]) -> Any:
        reader = self.reader
        if isinstance(parameter, kinds.Bundle) and not reader.given(parameter):
            join = parameter.join
            return join(self) if join else tuple(self[part] for part in parameter.parts)
        if not reader.given(parameter):
            if parameter.needed:
                raise TransioError(f"Give {self.label(parameter)}.")
            return parameter.empty
        if isinstance(parameter, Placed):
            return self._read_layer(parameter)
        value = reader.value(parameter)
        if isinstance(parameter, kinds.ModelFile) and not isinstance(value, Model):
            return read_model(value, self.feedback)
        return value or None if isinstance(parameter, kinds.Length) else value

    def _read_layer(self, parameter: Placed[Any]) -> Any:
        reader = self.reader
        if isinstance(parameter, kinds.Tables):
            return self.book(parameter)
        if isinstance(parameter, kinds.Points):
            return reader.points(parameter, self.work).with_z_scale(self._z_scales(parameter)[0])
        if isinstance(parameter, kinds.Shapes):
            field = self[parameter.named_by] if parameter.named_by else ""
            shapes = reader.shapes(parameter, field, self.work)
            if not any(shape.elevations for shape in shapes):
                return shapes
            factor = self._z_scales(parameter)[0]
            return [shape.with_z_scale(factor) for shape in shapes]
        if isinstance(parameter, kinds.Area):
            return reader.mask(parameter, self.work)
        if isinstance(parameter, kinds.Extent):
            return self.work.extent(reader.footprints(parameter)[0])
        rasters = reader.rasters(parameter, self.work)
        elevations = (
            isinstance(parameter, (kinds.Raster, kinds.Rasters)) and parameter.holds_elevations
        )
        for raster, factor in zip(rasters, self._z_scales(parameter)):
            raster.convert_heights(factor, self.work.unit, elevations)
        return rasters if isinstance(parameter, kinds.Rasters) else rasters[0]

    def _z_scales(self, parameter: Placed[Any]) -> list[float]:
        return list(map(self.work.z_scale, self.reader.footprints(parameter)))


def _label(algorithm: Algorithm, reader: Reader, what: Declared | str) -> str:
    """A parameter or output as messages name it. The core knows each by its script's name."""
    declared: list[Any] = [*algorithm.parameters.values(), *algorithm.gives]
    name = what.upper() if isinstance(what, str) else what.name
    found = [one for one in declared if what in (one.key, getattr(one, "site", ""))]
    found += [one for one in declared if one.name == name]
    return reader.label(found[0] if found else Parameter(name, "", ""))


def _name_of(site: Site) -> str:
    """The data, for the title of a report."""
    if site.raster is not None:
        return site.raster.name
    layer = "" if site.points is None else site.points.name
    return f"{site.field} in {layer}" if layer and site.field else site.field
