"""The kinds of parameters. A door knows how to read or write each kind, and none by its name."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from pathlib import Path
from typing import Any, Callable, ClassVar, Generic, Optional, TypeVar

from ...core.models.model import Model
from ...core.preparation.footprints import Distorted
from ...core.preparation.layers import Mask, PointLayer, Shape
from ...core.preparation.tables.book import Book
from ...formats import raster_reader

Value = TypeVar("Value", covariant=True)
_Self = TypeVar("_Self", bound="Declared")


class Geometry(Enum):
    """What the features of a vector input or output are."""

    POINTS = "points"
    LINES = "lines"
    POLYGONS = "polygons"
    ANY = "points, lines or polygons"
    TABLE = "rows, with or without a geometry"


@dataclass(frozen=True)
class Declared:
    """A line of a dialog, and of the references."""

    name: str  # in QGIS
    label: str
    help: str
    # QGIS calls a saved model invalid if it lacks a parameter that is not optional, even one with
    # a default. So whatever is added to a released algorithm stays optional.
    optional: bool = True
    advanced: bool = False

    def but(self: _Self, **changes: Any) -> _Self:
        """The same parameter, as one algorithm words it or sets it."""
        return replace(self, **changes)


@dataclass(frozen=True)
class Parameter(Declared, Generic[Value]):
    """What an algorithm takes. `run[parameter]` gives its `Value`."""

    default: Any = None
    site: str = ""  # the field of `Site` and of `Study` that it fills
    argument: str = ""  # its name in a script, if that is neither `site` nor `name` in lower case

    empty: ClassVar[Any] = None  # its value if it is not given, and has no default
    annotation: ClassVar[str] = "Any"  # of its argument

    @property
    def key(self) -> str:
        """Its name in a script."""
        return self.argument or self.site or self.name.lower()

    @property
    def needed(self) -> bool:
        """Whether a run cannot do without the user's value."""
        return not self.optional and self.default in (None, self.empty) and self.empty is not False


@dataclass(frozen=True)
class Flag(Parameter[bool]):
    default: Any = False
    empty = False
    annotation = "bool"


@dataclass(frozen=True)
class Integer(Parameter[Any]):
    minimum: int = 0
    maximum: int | None = None
    annotation = "int"


@dataclass(frozen=True)
class Number(Parameter[Any]):
    minimum: float | None = None
    maximum: float | None = None
    in_map_units: bool = False  # a report then gives it with its unit
    annotation = "float"


@dataclass(frozen=True)
class Length(Number):
    """A distance on the map. 0 counts as not given, as a dialog's empty box may hold it."""

    minimum: float | None = 0
    in_map_units: bool = True


@dataclass(frozen=True)
class Text(Parameter[str]):
    default: Any = ""
    empty = ""
    annotation = "str"


@dataclass(frozen=True)
class Texts(Parameter[Sequence[str]]):
    """A list, which a dialog takes with commas between."""

    default: Any = ()
    empty = ()
    annotation = "Sequence[object] | str"


@dataclass(frozen=True)
class Numbers(Parameter[Sequence[float]]):
    """A list, which a dialog takes with commas between."""

    default: Any = ()
    empty = ()
    annotation = "Sequence[float]"


@dataclass(frozen=True)
class Choice(Parameter[Any]):
    """One of the `options`: a script's word or switch, with the dialog's label for it.

    The first is the default unless another is named. QGIS stores positions, so only append.
    """

    options: Mapping[Any, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.default is None:
            object.__setattr__(self, "default", next(iter(self.options)))


@dataclass(frozen=True)
class Choices(Choice):
    """Several of the `options`."""

    empty = ()
    annotation = "Sequence[str]"


@dataclass(frozen=True)
class Matrix(Parameter[Sequence[Sequence[Any]]]):
    """Rows that are typed in, with None in empty cells."""

    default: Any = ()
    columns: Sequence[str] = ()
    empty = ()


@dataclass(frozen=True)
class Field(Text):
    """A field of the vector input that `parent` names."""

    parent: str = "INPUT"


@dataclass(frozen=True)
class Fields(Texts):
    """Several fields of the vector input that `parent` names."""

    parent: str = "INPUT"


@dataclass(frozen=True)
class Band(Integer):
    """A band, from 1, of the raster input that `parent` names."""

    default: Any = 1
    minimum: int = 1
    parent: str = "INPUT_RASTER"


@dataclass(frozen=True)
class Crs(Parameter[Any]):
    """Its value is a CRS of the door's own library."""


@dataclass(frozen=True)
class File(Parameter[Path]):
    filter: str = ""
    annotation = "FilePath"


@dataclass(frozen=True)
class Folder(Parameter[Optional[Path]]):
    annotation = "FilePath"


@dataclass(frozen=True)
class ModelFile(Parameter[Optional[Model]]):
    """The door gives a path, or a model."""

    filter: str = "Models (*.json *.par)"
    annotation = "Model | FilePath"


@dataclass(frozen=True)
class Bundle(Parameter[Value]):
    """One argument of a script that is several `parts` of a dialog. `join` makes it of a run."""

    parts: Sequence[Parameter[Any]] = ()
    join: Callable[[Any], Any] | None = None  # by default, a tuple of the parts


@dataclass(frozen=True)
class Placed(Parameter[Value]):
    """An input that lies on the map, and is read into the CRS of the work."""

    decides: int = 0  # its turn, from 1, in choosing that CRS; 0 for no say
    lends: int = 0  # its turn in lending a CRS to data that have none
    if_distorted: Distorted = Distorted.MOVE


@dataclass(frozen=True)
class Extent(Placed[Optional[Sequence[float]]]):
    """West, south, east and north."""


@dataclass(frozen=True)
class Raster(Placed[raster_reader.Raster]):
    """Its value is None if it is optional and not given."""

    holds_elevations: bool = False


@dataclass(frozen=True)
class Rasters(Placed[Sequence[raster_reader.Raster]]):
    holds_elevations: bool = False

    empty = ()


@dataclass(frozen=True)
class Vector(Placed[Value]):
    geometry: Geometry = Geometry.POINTS


@dataclass(frozen=True)
class Points(Vector[Optional[PointLayer]]):
    """A layer of points, or a table with columns of x and y."""

    areas: bool = False  # whether polygons are taken too


@dataclass(frozen=True)
class Shapes(Vector[Optional[Sequence[Shape]]]):
    """Features that are named by their entry in the field `named_by`, or else by their ids."""

    geometry: Geometry = Geometry.POLYGONS
    named_by: Field | None = None


@dataclass(frozen=True)
class Area(Vector[Optional[Mask]]):
    """Polygons that count as one."""

    geometry: Geometry = Geometry.POLYGONS


@dataclass(frozen=True)
class Tables(Vector[Book]):
    """A layer, or a file of one table or several. Nothing in it is transformed."""

    geometry: Geometry = Geometry.TABLE


@dataclass(frozen=True)
class Output(Declared):
    """What an algorithm gives."""

    by_default: bool = False  # whether a dialog makes it unasked, though it is optional
    argument: str = ""  # its name in a script, if that is not the end of `name` in lower case
    implied_by: Parameter[Any] | None = None  # an input that is of no use without it

    @property
    def key(self) -> str:
        """Its name in a script's result: "mean" for OUTPUT_MEAN."""
        return self.argument or self.name.removeprefix("OUTPUT_").lower()


@dataclass(frozen=True)
class RasterOutput(Output):
    on_request: bool = False  # it is costly, so a script asks for it with a switch


@dataclass(frozen=True)
class VectorOutput(Output):
    geometry: Geometry = Geometry.TABLE
    indexed: bool = True  # whether a GeoPackage gets a spatial index, which takes half the time


@dataclass(frozen=True)
class FileOutput(Output):
    """A file in another program's format. A script gives its path as an argument."""

    filter: str = ""


@dataclass(frozen=True)
class Page(FileOutput):
    """A report or a picture. A script gets it as text."""

    filter: str = "HTML files (*.html)"


@dataclass(frozen=True)
class ModelOutput(FileOutput):
    """A script gets it as a `Model`."""

    filter: str = "Transio models (*.json);;T-PROGS mcmod (*.par);;T-PROGS curves (*.eas)"


@dataclass(frozen=True)
class Figure(Output):
    """A headline number or sentence, which a QGIS model can pass on."""

    is_text: bool = False
