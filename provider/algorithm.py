"""A declared algorithm as one of QGIS's Processing."""

from __future__ import annotations

import html
from contextlib import nullcontext
from typing import Any, ClassVar

from qgis.core import QgsProcessingAlgorithm, QgsProcessingException, QgsVectorLayer
from qgis.PyQt.QtGui import QIcon

from ..algorithms.declaration import kinds
from ..algorithms.declaration.algorithm import Algorithm, Group
from ..algorithms.declaration.run import execute
from ..core.errors import TransioError
from ..core.feedback import Feedback, Journal, journaled
from .definitions import input_definition, output_definition
from .layer_guard import LayerGuard
from .reader import QgisReader
from .resources import help_url, icon_path
from .styles import input_colors
from .systems import outlast_the_worker
from .writer import QgisWriter


class QgisAlgorithm(QgsProcessingAlgorithm):
    """The methods in camel case are those that QGIS calls."""

    guide: ClassVar[Any] = None  # the desktop sets this: it suggests values in dialogs

    def __init__(self, declared: Algorithm) -> None:
        super().__init__()
        self.declared = declared

    def createInstance(self) -> QgisAlgorithm:
        """QGIS makes a new one for each run."""
        return QgisAlgorithm(self.declared)

    def name(self) -> str:
        """The id after `transio:`."""
        return self.declared.id

    def displayName(self) -> str:
        """The title in the toolbox."""
        return self.declared.title

    def groupId(self) -> str:
        """The id of its folder in the toolbox."""
        return self.declared.group.value

    def group(self) -> str:
        """The toolbox sorts by name, so numbers give the order of the work."""
        group = self.declared.group
        name = "Start here" if group is Group.START else group.value.capitalize()
        return f"{list(Group).index(group) + 1}. {name}"

    def tags(self) -> list[str]:
        """Words that the toolbox's search finds it by."""
        return ["geostatistics", *self.declared.keywords]

    def icon(self) -> QIcon:
        """The icon of its folder."""
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        """The same, for the model builder."""
        return icon_path(self.groupId())

    def shortDescription(self) -> str:
        """The tooltip: the first paragraph of the help."""
        return html.escape(self.declared.paragraphs[0], quote=False)

    def shortHelpString(self) -> str:
        """The help at the side of the dialog."""
        return html.escape("\n\n".join(self.declared.paragraphs), quote=False)

    def helpUrl(self) -> str:
        """What the Help button opens."""
        return help_url(self.name())

    def createCustomParametersWidget(self, parent: Any = None) -> Any:
        """Asked just before a dialog opens. None gives QGIS's own."""
        return self.guide.open(self, parent) if self.guide else None

    def autogenerateParameterValues(self, values: Any, changed: str, mode: Any = None) -> Any:
        """From QGIS 3.44, a dialog asks this whenever the user changes a value."""
        return self.guide.follow(self, values, changed) if self.guide else {}

    def initAlgorithm(self, configuration: Any = None) -> None:
        """Declare the parameters, and the results that are no files."""
        for parameter in self.declared.parameters.values():
            self.addParameter(input_definition(parameter))
        for output in self.declared.gives:
            add: Any = self.addOutput if isinstance(output, kinds.Figure) else self.addParameter
            add(output_definition(output))

    def checkParameterValues(self, parameters: Any, context: Any) -> Any:
        """QGIS's own check, with an empty layer in place of each file that we read ourselves."""
        reader, checked = QgisReader(self, parameters, context), dict(parameters)
        for name, parameter in self.declared.parameters.items():
            if isinstance(parameter, (kinds.Points, kinds.Tables)) and reader.table_file(name):
                checked[name] = QgsVectorLayer("None", "", "memory")
        return super().checkParameterValues(checked, context)

    def prepareAlgorithm(self, parameters: Any, context: Any, feedback: Any) -> bool:
        """On the main thread, before the worker starts."""
        reader = QgisReader(self, parameters, context)
        reader.prepare_crs()
        self._prepared = reader.measured, input_colors(reader)
        self._guard = LayerGuard(self, parameters, context.project(), feedback)
        return True

    def processAlgorithm(self, parameters: Any, context: Any, feedback: Any) -> dict[str, Any]:
        """The run, on a worker if a dialog started it. Bad input ends in a plain message."""
        try:
            return self._process(parameters, context, _channel(feedback))
        except TransioError as error:
            message = str(error)
        except MemoryError:
            message = "Out of memory. Use larger cells, a smaller extent or fewer threads."
        # QGIS never frees what is raised here. Within `except`, that would hold all of the run.
        raise QgsProcessingException(message)

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> dict[str, Any]:
        """On the main thread, after the worker. An empty answer keeps the results as they are."""
        outlast_the_worker(context.temporaryLayerStore().mapLayers().values())
        return {}

    def _process(self, parameters: Any, context: Any, feedback: Feedback) -> dict[str, Any]:
        measured, colors = self.__dict__.pop("_prepared", ({}, {}))
        guard = self.__dict__.pop("_guard", nullcontext({}))
        with guard as found, QgisReader(self, {**parameters, **found}, context, feedback) as reader:
            reader.measured.update(measured)
            writer = QgisWriter(reader, colors)
            figures = execute(self.declared, reader, writer, feedback).figures
            return {**writer.finish(), **figures}


def _channel(log: Any) -> Feedback:
    feedback = Feedback(
        on_progress=lambda done: log.setProgress(100 * done),
        is_canceled=log.isCanceled,
        info=log.pushInfo,
        warn=log.pushWarning,
    )
    return journaled(feedback, Journal())
