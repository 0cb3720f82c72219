"""The model editor: each change of a number redraws the curves and a small realization."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

from qgis.PyQt.QtCore import QSize, Qt
from qgis.PyQt.QtWidgets import QDialog, QVBoxLayout

from ...core.data.grid import Grid
from ...core.data.labels import split_list
from ...core.errors import TransioError
from ...core.feedback import Feedback
from ...core.models.checks import problems
from ...core.models.description import describe_axes
from ...core.models.model import Model
from ...core.models.parts import PartedModel
from ...core.models.thresholds import ThresholdModel
from ...core.statistics.transiogram import Transiogram
from ...core.workflows import editing
from ...core.workflows.preview import preview, preview_grid
from ..jobs import Job
from ..suggestions import likely_field, likely_points
from ..viewer.result import Result
from ..widgets import open_manual
from .background import Background
from .data import Data, read_data
from .display import chosen_axis, offer_choices, show_model
from .files import ModelFiles
from .form import Form
from .tables import typed_number

_BEGIN = "Choose points and their class field, or open a model file."


class ModelEditor(QDialog):
    """Closing only hides it, and Undo goes back past a fit or an opened file: no edit is lost."""

    def __init__(self, iface: Any) -> None:
        super().__init__(iface.mainWindow(), Qt.WindowType.Window)
        self.form = form = Form()
        self.setWindowTitle("Transio model editor[*]")
        QVBoxLayout(self).addWidget(form)
        self.resize(self.screen().availableSize().boundedTo(QSize(1060, 720)))
        self.model: Model | None = None
        self._history: list[Model] = []
        self._saved: Model | None = None
        self._scale: Model | None = None  # the model whose ranges set the pictures' extents
        self._data: Data | None = None
        self._samples: dict[str, Transiogram] = {}
        self._remedies: list[editing.Remedy] = []
        self._reading: Job | None = None
        self._files = ModelFiles(self)
        self._fitting, self._counting, self._drawing = (
            Background(self, self._say) for _ in range(3)
        )
        form.layers.activated.connect(lambda: self._use_layer(False))
        form.layers.layerChanged.connect(self._layer_changed)
        form.fields.activated.connect(lambda: self._read(False))
        form.ignore.editingFinished.connect(self._count)
        form.parts.activated.connect(self._redraw)
        form.directions.activated.connect(self._redraw)
        form.classes.typed.connect(self._class_typed)
        form.contacts.typed.connect(self._contact_typed)
        for name, spin in form.numbers.items():
            spin.valueChanged.connect(partial(self._number_changed, name))
        for place, (_, use) in enumerate(form.remedies):
            use.clicked.connect(lambda _, place=place: self._change(self._remedies[place].model))
        actions = {form.fit: self._fit, form.open: self._open, form.save: self._save}
        actions.update({form.undo: self._undo, form.to_chain: self._to_chain})
        for switch, action in {**actions, form.help: partial(open_manual, "desktop")}.items():
            switch.clicked.connect(lambda _, action=action: action())
        self._say(_BEGIN)
        self._redraw()

    @property
    def busy(self) -> bool:
        """Whether points are being read, fitted or counted, or the preview drawn."""
        reading = self._reading is not None and self._reading.running
        return reading or any(one.busy for one in (self._fitting, self._counting, self._drawing))

    @property
    def part(self) -> Any:
        """The model, or that of the zone or unit which is chosen."""
        return self._part_of(self.model)

    def open_on(self, active: Any) -> None:
        """Show the window. Unless it has unsaved edits, take up the active layer."""
        self.show()
        self.raise_()
        if self.isWindowModified():
            return
        with self._reporting():
            result, points = Result.of(active), likely_points(active)
            stored = result.raster.stored_model() if result else None
            stored = None if isinstance(stored, ThresholdModel) else stored
            if result and stored:
                self.form.ignore.setText(str(result.layout.parameters.get("IGNORE", "")))
                self._take(stored, f"The model of {active.name()}.")
            if points is not None and points is not self.form.layers.currentLayer():
                self.form.layers.setLayer(points)
                self._use_layer(fit=stored is None)

    def release(self) -> None:
        """Stop all work, before the plugin is unloaded."""
        self.form.layers.blockSignals(True)
        self._drop_data()
        self._drawing.cancel()
        self.hide()

    def _part_of(self, model: Model | None) -> Any:
        if not isinstance(model, PartedModel):
            return model
        return model.parts.get(self.form.parts.currentData(), model.whole)

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except (TransioError, OSError, ImportError) as error:
            self._say(getattr(error, "problem", str(error)), getattr(error, "remedies", []))
            self._show_numbers()

    def _say(self, text: str, remedies: list[editing.Remedy] | None = None) -> None:
        self._remedies = remedies or []
        self.form.message.setText(text)
        for place, (label, use) in enumerate(self.form.remedies):
            offered = place < len(self._remedies)
            label.setText(self._remedies[place].text if offered else "")
            label.setVisible(offered)
            use.setVisible(offered)

    def _drop_data(self) -> None:
        for work in (self._reading, self._fitting, self._counting):
            if work is not None:
                work.cancel()
        self._data, self._samples = None, {}

    def _layer_changed(self) -> None:
        """The box also moves on when its layer is removed. Only the user's choice is read."""
        self._drop_data()
        self.form.fields.setCurrentIndex(-1)
        self._show_numbers()

    def _use_layer(self, fit: bool) -> None:
        if (layer := self.form.layers.currentLayer()) is not None:
            self.form.fields.setField(likely_field(layer) or "")
        self._read(fit)

    def _read(self, fit: bool) -> None:
        self._drop_data()
        self._show_numbers()
        layer, field = self.form.layers.currentLayer(), self.form.fields.currentField()
        if layer is not None and field:
            self._reading = read_data(layer, field, partial(self._have_data, fit), self._say)

    def _have_data(self, fit: bool, data: Data) -> None:
        self._data = data
        self._show_numbers()
        if fit or self.model is None:
            self._fit()
        else:
            self._count()

    def _fit(self) -> None:
        if self._data is not None:
            self._say("Fitting a model to the points…")
            work = partial(self._data.fit, split_list(self.form.ignore.text()))
            self._fitting.start(work, lambda model: self._take(model, "The automatic fit."))

    def _count(self) -> None:
        def counted(samples: dict[str, Transiogram]) -> None:
            self._samples = samples
            self._show_numbers()

        if self._data is not None and self.model is not None:
            ignore = split_list(self.form.ignore.text())
            self._counting.start(partial(self._data.transiograms, self.model, ignore), counted)

    def _open(self) -> None:
        with self._reporting():
            if opened := self._files.open():
                self._take(*opened)

    def _save(self) -> None:
        with self._reporting():
            if self.model is not None and (note := self._files.save(self.model)):
                self._saved = self.model
                self._say(note)
                self._show_numbers()

    def _take(self, model: Model, note: str) -> None:
        """Begin on another model."""
        if isinstance(model, ThresholdModel):
            raise TransioError("This is a model of a continuous value. Open one of classes.")
        self._fitting.cancel()
        self._history += [self.model] if self.model else []
        self._saved = model
        self._set(model, anew=True)
        self._say(f"{note} Type in the tables to change it.")

    def _undo(self) -> None:
        if self._history and self.model:
            earlier = self._history.pop()
            self._set(earlier, anew=earlier.legend is not self.model.legend)
            self._say("")

    def _change(self, part: Model) -> None:
        """Put an edited model in the place of the part that is chosen."""
        model, name = self.model, self.form.parts.currentData()
        self._history += [model] if model else []
        if isinstance(model, PartedModel):
            parts = {**model.parts, **({} if name is None else {name: part})}
            part = PartedModel(part if name is None else model.whole, parts)
        self._fitting.cancel()
        self._set(part, anew=False)
        self._say("")

    def _set(self, model: Model, anew: bool) -> None:
        before, self.model = self.model, model
        ways = [describe_axes(one)[0].direction for one in (before or model, model)]
        if anew:
            self._samples, self._scale = {}, model
            offer_choices(self.form, model)
        if anew or ways[0] != ways[1]:
            self._count()
        self._redraw()

    def _class_typed(self, row: int, column: int, text: str) -> None:
        with self._reporting():
            value = typed_number(text)
            if column == 0:
                self._change(editing.with_proportion(self.part, row, value))
            else:
                self._change(editing.with_length(self.part, column - 1, row, value))

    def _contact_typed(self, row: int, column: int, text: str) -> None:
        with self._reporting():
            change = ((row, column), typed_number(text), self.form.both_ways.isChecked())
            self._change(editing.with_contact(self.part, chosen_axis(self.form), *change))

    def _number_changed(self, name: str, value: float) -> None:
        with self._reporting():
            self._change(replace(self.part, **{name: value}))

    def _to_chain(self) -> None:
        with self._reporting():
            self._change(editing.as_chain(self.part))

    def _show_numbers(self) -> None:
        form, part = self.form, self.part
        for widget in (form.right, form.directions, form.save):
            widget.setEnabled(part is not None)
        form.fit.setEnabled(self._data is not None)
        form.undo.setEnabled(bool(self._history))
        self.setWindowModified(self.model is not self._saved)
        if part is None:
            form.parts.hide()
            form.to_chain.hide()
            return
        # The points are those of the whole, so a part's curves stand alone.
        whole = form.parts.currentData() is None
        sample = self._samples.get(form.directions.currentData()) if whole else None
        reach = 1.5 * describe_axes(self._part_of(self._scale))[chosen_axis(form)].range
        show_model(form, part, sample, reach)

    def _redraw(self) -> None:
        self._show_numbers()
        if (part := self.part) is None:
            return
        # The extent stays, so that a longer body looks longer.
        grid = preview_grid(
            self._part_of(self._scale), self.form.directions.currentData() == "vertical"
        )
        self._drawing.start(partial(_picture, part, grid), self._show_picture)

    def _show_picture(self, found: tuple[Any, ...]) -> None:
        self.form.preview.shown = found[:3]
        self.form.preview.redraw()
        self.form.caution.setText(" ".join(found[3]))


def _picture(model: Model, grid: Grid, feedback: Feedback) -> tuple[Any, ...]:
    return model, grid, preview(model, grid, feedback), problems(model)
