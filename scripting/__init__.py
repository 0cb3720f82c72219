"""Transio for scripts, notebooks and clusters, with no QGIS. See docs/python.md.

There is a function for each algorithm of the toolbox, and `help()` explains all its arguments.

- A `Study` holds the data and the grid.
- A vector input is a GeoDataFrame, or the path of a vector file or a table.
- A raster input is a path, an open rasterio dataset, or the `Maps` of an earlier call.
- A model is a `Model`, or the path of a model file.
- A table that is typed in is a list of rows, a DataFrame or, if it has two columns, a dict.
- Lengths are in the units of the CRS, and in meters for data in degrees.
"""

from ..core.data.grid import Grid
from ..core.data.legend import Legend
from ..core.errors import TransioError
from ..core.feedback import SILENT, Feedback
from ..core.models.model import Model
from ..core.models.variogram import Variogram, VariogramStructure
from ..formats.model_file import read_model
from .functions import *  # noqa: F403
from .functions import __all__ as _functions
from .maps import Maps
from .results import ClassMaps, Report, write_model
from .study import Study

__all__ = [
    "ClassMaps",
    "Feedback",
    "Grid",
    "Legend",
    "Maps",
    "Model",
    "Report",
    "SILENT",
    "Study",
    "TransioError",
    "Variogram",
    "VariogramStructure",
    "read_model",
    "write_model",
]
__all__ += _functions
