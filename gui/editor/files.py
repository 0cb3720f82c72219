"""Opens and saves the editor's model, through Qt's file dialogs."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.PyQt.QtWidgets import QFileDialog

from ...algorithms.declaration.kinds import ModelFile, ModelOutput
from ...core.feedback import Feedback
from ...core.models.model import Model
from ...formats.model_file import read_model, write_model
from ...formats.staging import Staging


class ModelFiles:
    """Remembers the last file. Each action gives a note for the user, with any warnings."""

    def __init__(self, parent: Any) -> None:
        self._parent, self._last = parent, ""

    def open(self) -> tuple[Model, str] | None:
        """The model in a file that the user picks; None if they pick none."""
        dialog = QFileDialog(self._parent, "Open a model", self._last, ModelFile.filter)
        dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
        if (path := self._ask(dialog)) is None:
            return None
        notes = [f"Opened {path.name}."]
        return read_model(path, Feedback(warn=notes.append)), " ".join(notes)

    def save(self, model: Model) -> str | None:
        """Write the model where the user says. A file is replaced only by a whole new one."""
        dialog = QFileDialog(self._parent, "Save the model", self._last, ModelOutput.filter)
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix("json")
        dialog.filterSelected.connect(
            lambda kind: dialog.setDefaultSuffix(kind.rpartition(".")[2][:-1])
        )
        if (path := self._ask(dialog)) is None:
            return None
        notes = [f"Saved {path.name}. Give it to any algorithm as its model file."]
        with Staging([]) as staging:
            write_model(model, staging.path(str(path)), Feedback(warn=notes.append))
        return " ".join(notes)

    def _ask(self, dialog: Any) -> Path | None:
        chosen = dialog.selectedFiles() if dialog.exec() else []
        dialog.deleteLater()
        self._last = chosen[0] if chosen else self._last
        return Path(chosen[0]) if chosen else None
