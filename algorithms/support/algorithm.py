"""The base of all algorithms."""

from __future__ import annotations

import html
import inspect
from contextlib import nullcontext
from enum import Enum
from pathlib import Path
from typing import Any, ClassVar

from qgis.core import QgsProcessingAlgorithm, QgsProcessingException
from qgis.PyQt.QtGui import QIcon

from ...core.errors import TransioError
from .crs import prepare_crs
from .input_style import input_colors
from .layer_guard import LayerGuard
from .manual import help_url
from .missing_scipy import MissingSciPyError
from .parameter_values import ParameterValues
from .run import Run
from .styles import present
from .systems import outlast_the_worker

_ICONS = Path(__file__).resolve().parents[2] / "icons"


def icon_path(name: str) -> str:
    """The file of one of the plugin's icons."""
    return str(_ICONS / f"{name}.svg")


class Group(Enum):
    """The folders of the toolbox, by id."""

    START = "start"
    PREPARE = "prepare"
    ANALYZE = "analyze"
    MODEL = "model"
    ESTIMATE = "estimate"
    SIMULATE = "simulate"
    RESULTS = "results"


class Algorithm(QgsProcessingAlgorithm):
    """Its id is the name of its module, and its help is its docstring, in plain paragraphs.

    A subclass sets `title` and `category`, and writes `parameters` and `execute`. The methods in
    camel case are those that QGIS calls.
    """

    title: str
    category: Group
    keywords: tuple[str, ...] = ()
    # The desktop sets this to a function (algorithm, parent) -> dialog. None gives QGIS's own.
    make_dialog: ClassVar[Any] = None

    def parameters(self) -> list[Any]:
        """The parameters, outputs among them, in the order of the dialog."""
        raise NotImplementedError

    def execute(self, run: Run) -> None:
        """Do the work. Outputs that were opened through `run` are returned to QGIS."""
        raise NotImplementedError

    def name(self) -> str:
        """The id after `transio:`."""
        return type(self).__module__.rpartition(".")[2]

    def displayName(self) -> str:
        """The title in the toolbox."""
        return self.title

    def groupId(self) -> str:
        """The id of its folder in the toolbox."""
        return self.category.value

    def group(self) -> str:
        """The toolbox sorts by name, so numbers give the order of the work."""
        name = "Start here" if self.category is Group.START else self.category.value.capitalize()
        return f"{list(Group).index(self.category) + 1}. {name}"

    def tags(self) -> list[str]:
        """Words that the toolbox's search finds it by."""
        return ["geostatistics", *self.keywords]

    def icon(self) -> QIcon:
        """The icon of its folder."""
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        """The same, for the model builder."""
        return icon_path(self.groupId())

    def shortDescription(self) -> str:
        """The tooltip: the first paragraph of the help."""
        return self._paragraphs()[0]

    def shortHelpString(self) -> str:
        """The help at the side of the dialog."""
        return "\n\n".join(self._paragraphs())

    def helpUrl(self) -> str:
        """What the Help button opens."""
        return help_url(self.name())

    def createCustomParametersWidget(self, parent: Any = None) -> Any:
        """Our own dialog, where there is a desktop."""
        return Algorithm.make_dialog(self, parent) if Algorithm.make_dialog else None

    def createInstance(self) -> Algorithm:
        """QGIS makes a new one for each run."""
        return type(self)()

    def initAlgorithm(self, configuration: Any = None) -> None:
        """Declare the parameters, and the results that are no files."""
        for definition in self.parameters():
            if hasattr(definition, "defaultValue"):
                self.addParameter(definition)
            else:
                self.addOutput(definition)

    def prepareAlgorithm(self, parameters: Any, context: Any, feedback: Any) -> bool:
        """On the main thread, before the worker starts."""
        self.input_colors = input_colors(self, parameters, context)
        self._footprints = prepare_crs(ParameterValues(self, parameters, context))
        self._guard = LayerGuard(self, parameters, context.project(), feedback)
        return True

    def processAlgorithm(self, parameters: Any, context: Any, feedback: Any) -> dict[str, Any]:
        """The run, on a worker if a dialog started it. Bad input ends in a plain message."""
        try:
            return self._process(parameters, context, feedback)
        except (TransioError, MissingSciPyError) as error:
            message = str(error)
        except MemoryError:
            message = "Out of memory. Use larger cells, a smaller extent or fewer threads."
        # QGIS never frees what is raised here. Within `except`, that would hold all of the run.
        raise QgsProcessingException(message)

    def _process(self, parameters: Any, context: Any, feedback: Any) -> dict[str, Any]:
        guard = self.__dict__.pop("_guard", nullcontext({}))
        with guard as layers, Run(self, {**parameters, **layers}, context, feedback) as run:
            run.footprints.update(self.__dict__.pop("_footprints", {}))
            self.execute(run)
            run.drop_unwritten()
            run.feedback.progress(1)
        run.tell_what_was_made()
        run.refresh_layers()
        present(run)
        return run.results

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> dict[str, Any]:
        """On the main thread, after the worker. An empty answer keeps the results as they are."""
        outlast_the_worker(context.temporaryLayerStore().mapLayers().values())
        return {}

    def _paragraphs(self) -> list[str]:
        paragraphs = inspect.cleandoc(type(self).__doc__ or "").split("\n\n")
        return [html.escape(" ".join(text.split()), quote=False) for text in paragraphs]
