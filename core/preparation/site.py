"""All that a user gives of one site, whether through QGIS or from a script."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Callable

import numpy as np

from ..data.grid import Grid
from ..data.labels import LetterCase, find_class
from ..data.legend import Legend
from ..data.lengths import length
from ..data.orientation import Orientation
from ..data.prior import Prior
from ..data.samples import Samples, ValueSamples
from ..data.soundings import Soundings
from ..errors import NotClasses, TransioError
from ..feedback import SILENT, Feedback
from ..models.model import Model
from ..models.thresholds import ThresholdModel
from .angles import angles_along_lines, angles_of_raster
from .cells import ClassRaster
from .cleaning import RawPoints, clean_classes, clean_values, without_strays
from .declustering import decluster
from .gridding import GridOptions, extent_of
from .layers import Covariate, Mask, PointLayer, RasterLayer, Shape
from .map_units import MapUnits
from .point_columns import PointColumns
from .soundings import read_soundings
from .training_areas import sample_areas
from .units import in_unit

NO_ORDER = "none"


@dataclass(frozen=True, eq=False)
class Portion:
    """What one zone or unit has of a site. Its data are clean, and in a legend of its own."""

    name: str
    columns: PointColumns
    rows: np.ndarray  # whether each row of the points lies in it
    soft_rows: np.ndarray
    samples: Samples | None
    cells: ClassRaster | None
    whole: Legend
    occurs: np.ndarray  # which classes of the whole it has
    model: Model | None  # given or borrowed; None if it has data enough to fit its own
    ratio: float | None  # of length to thickness of the whole's beds, to assume in few holes
    grid: GridOptions
    prior: Callable[[Grid, Model], Prior | None]
    orientation: Callable[[Model], Orientation | None]
    equal_counts: bool  # whether the classes have them in the whole, as no part then shows


@dataclass(frozen=True, eq=False)
class Site:
    """A door fills the fields that are given, with every layer in the one CRS of the work."""

    feedback: Feedback = SILENT
    unit: str = ""  # of lengths; empty for local units
    name: str = ""  # of the data, for the title of a report
    label: Callable[[str], str] = "`{}`".format  # how messages name a field or an argument

    points: PointLayer | None = None
    field: str = ""
    z_field: str = ""
    use_z: bool = False
    hole_field: str = ""
    weight_field: str = ""
    ignore: Sequence[str] = ()  # the entries that mean unknown
    letter_case: str = "automatic"  # a value of `LetterCase`

    raster: RasterLayer | None = None  # of classes as data, or of realizations
    band: int = 1
    more_rasters: Sequence[RasterLayer] = ()  # further realizations
    model: Model | None = None  # in its own unit

    extent: Sequence[float] | None = None  # west, south, east, north
    cell_size: float | None = None
    template: RasterLayer | None = None
    mask: Mask | None = None
    z_min: float | None = None
    z_max: float | None = None
    cell_height: float | None = None
    top: RasterLayer | None = None
    bottom: RasterLayer | None = None
    layering: str = "level"  # one of `LAYERINGS`
    realizations: int = 0  # that the result must hold, so that too many are refused at once
    targets: PointLayer | None = None  # places to predict at

    prior: RasterLayer | None = None
    covariates: Sequence[RasterLayer] = ()
    categories: Sequence[Covariate] = ()
    map_units: Sequence[Shape] | None = None  # `with_polygons_as_cells` makes categories of them
    map_unit_field: str = ""
    soft: PointLayer | None = None
    soft_fields: Sequence[str] = ()
    soft_classes: Sequence[Sequence[Any]] = ()  # a class, and the range of its values
    strata: RasterLayer | None = None  # within which the samples were drawn at random
    random_field: str = ""  # marks the samples that were drawn at random

    zones: Sequence[Shape] | None = None  # each named by its entry in `zone_field`
    zone_field: str = ""
    surfaces: Sequence[RasterLayer] = ()
    unit_field: str = ""
    order: Sequence[str] = ()  # units or classes from the top down, or `NO_ORDER`
    outcrops: Sequence[Shape] | None = None  # each named by its entry in `outcrop_field`
    outcrop_field: str = ""
    picks: Sequence[Shape] | None = None  # likewise
    pick_field: str = ""
    faults: Sequence[Shape] | None = None

    azimuth_raster: RasterLayer | None = None
    dip_raster: RasterLayer | None = None
    guides: Sequence[Shape] | None = None

    portion: Portion | None = None  # set by `within`

    def with_polygons_as_cells(self) -> Site:
        """Training polygons become points, and an existing map becomes one of the categories."""
        site = self
        if self.points is not None and self.points.outlines is not None:
            rasters = [*self.covariates, *self.categories, *filter(None, [self.raster])]
            site = replace(self, points=sample_areas(self.points, rasters, self.feedback))
        if self.map_units is None:
            return site
        if not self.map_unit_field:
            raise TransioError(f"Name the field of the units as {self.label('map_unit_field')}.")
        corners = np.reshape(self._chosen_extents(), (-1, 2))
        places = np.vstack([site.needed_points().coordinates[:, :2], corners])
        units = MapUnits.of(self.map_unit_field, self.map_units, places, self.feedback)
        return replace(site, categories=(*self.categories, units), map_units=None)

    def within(self, part: Portion) -> Site:
        """The site as if the user had given this part alone. Any method runs on it unchanged."""
        soft = self.soft.subset(part.soft_rows) if self.soft and part.soft_rows.any() else None
        site = self
        if self.unit_field or self.surfaces:  # a unit has no units in it
            site = replace(self, order=[NO_ORDER], outcrops=None, picks=None, faults=None)
        return replace(
            site,
            name=f"{self.name}, {part.name}",
            points=self.points.subset(part.rows) if self.points and part.samples else None,
            raster=self.raster if part.cells else None,
            model=part.model,
            soft=soft,
            soft_fields=self.soft_fields if soft or self.soft is None else (),
            soft_classes=self.soft_classes if soft or self.soft is None else (),
            zones=None,
            surfaces=(),
            unit_field="",
            portion=part,
        )

    def without(self, rows: np.ndarray) -> Site:
        """The site as if the rows of the points that this mask picks had never been given."""
        points, feedback = self.needed_points().subset(~rows), self.feedback.quiet()
        in_3d, z_field = self.columns.in_3d, self.z_field or self.columns.found_z
        return replace(self, points=points, use_z=in_3d, z_field=z_field, feedback=feedback)

    @property
    def is_divided(self) -> bool:
        """Whether there are zones or units."""
        return self.zones is not None or bool(self.surfaces or self.unit_field)

    @property
    def bends(self) -> bool:
        """Whether the direction of the bodies is given place by place."""
        return any(one is not None for one in (self.azimuth_raster, self.dip_raster, self.guides))

    @property
    def evidence(self) -> dict[str, object]:
        """The inputs that only a learned trend can use."""
        return {"covariates": self.covariates, "categories": self.categories, "soft": self.soft}

    @property
    def denies_order(self) -> bool:
        """Whether the user says that the ground has no order."""
        return [str(name).strip().casefold() for name in self.order] == [NO_ORDER]

    @property
    def geology(self) -> dict[str, object]:
        """The inputs that only surfaces from the logs can use."""
        shapes = {"outcrops": self.outcrops, "picks": self.picks, "faults": self.faults}
        return {"order": () if self.denies_order else self.order, **shapes}

    def labels_of_given(self, **inputs: object) -> str:
        """Those of these inputs that have a value, as a message names them."""
        return ", ".join(self.label(name) for name, value in inputs.items() if value)

    def needed_points(self) -> PointLayer:
        """The points, for work that cannot do without."""
        if self.points is None:
            raise TransioError("Give sample points, and the field to work on.")
        return self.points

    def needed_raster(self) -> RasterLayer:
        """The raster, for work that cannot do without."""
        if self.raster is None:
            raise TransioError(f"Choose one layer for {self.label('raster')}.")
        return self.raster

    @cached_property
    def columns(self) -> PointColumns:
        """How the points are read, and with them any layer of places to predict at."""
        if self.portion:
            return self.portion.columns
        fields = (self.field, self.z_field, self.hole_field, self.weight_field)
        columns = PointColumns(*fields, self.use_z or bool(self.z_field), self.label, self.unit)
        if not self.points:
            return columns
        layers = (self.z_min, self.z_max, self.cell_height or None, self.top, self.bottom)
        return columns.suited(self.points, any(one is not None for one in layers), self.feedback)

    @cached_property
    def raw_points(self) -> RawPoints:
        """The rows of the points, which have a field to work on."""
        return self.read_points(needs_field=True)

    def read_points(self, needs_field: bool) -> RawPoints:
        """The rows of the points as they are, but that a mistyped one has no place."""
        raw = self.columns.read(self.needed_points(), needs_field, self.feedback)
        raw = replace(raw, case=LetterCase(self.letter_case))
        return without_strays(raw, self._chosen_extents(), self.feedback)

    def _chosen_extents(self) -> list[Sequence[float]]:
        rasters = [extent_of(one.grid) for one in (self.template, self.raster) if one]
        given = (self.extent, self.mask.extent if self.mask else None, *rasters)
        return [extent for extent in given if extent is not None]

    def samples(self, legend: Legend | None = None) -> Samples | None:
        """Classified samples; in the legend of a model, if one is given."""
        if self.portion:
            return self.portion.samples
        if self.points is None:
            return None
        return clean_classes(self.raw_points, self.ignore, legend, self.feedback)[0]

    def landmarks(self, legend: Legend) -> np.ndarray:
        """[sample, (x, y)]: by which each is known again. That of a polygon's cell is the middle
        of the polygon, as another grid takes other cells."""
        samples, of_row = clean_classes(self.raw_points, self.ignore, legend, self.feedback.quiet())
        places, middles = samples.coordinates[:, :2].copy(), self.needed_points().middles
        if middles is not None:
            places[of_row[of_row >= 0]] = middles[of_row >= 0]
        return places

    @cached_property
    def soundings(self) -> Soundings | None:
        """The readings as they were given, with no ground."""
        given = (self.soft, self.soft_fields, self.soft_classes)
        return read_soundings(*given, self.columns, self.ignore, self.feedback)

    def values(self) -> ValueSamples:
        """Samples of a continuous value, declustered unless they come with weights."""
        samples = clean_values(self.raw_points, self.ignore, self.feedback)[0]
        if samples.weights is not None:
            return samples
        found = decluster(samples, feedback=self.feedback.quiet())
        weighted = replace(samples, weights=found.weights)
        self.feedback.info(
            f"Declustered with cells {length(found.cell_size, self.unit, 4)} wide, the mean is "
            f"{weighted.shares @ samples.values:.5g}; the plain one is {samples.values.mean():.5g}."
        )
        return weighted

    def holds_classes(self) -> bool:
        """Whether the points' field can be read as classes."""
        try:
            clean_classes(self.raw_points, self.ignore, feedback=self.feedback.quiet())
        except NotClasses:
            return False
        return True

    def read_classes(self, legend: Legend | None = None) -> ClassRaster | None:
        """The class raster; in the legend of a model, if one is given."""
        if self.portion:
            return self.portion.cells
        if self.raster is None:
            return None
        return self.raster.classes(self.band - 1, self.ignore, legend, self.feedback)

    def data(self, legend: Legend | None = None) -> Samples | ClassRaster:
        """The points or the raster, for work that takes one of the two."""
        if self.raster is not None and self.points is not None:
            raise TransioError("Give either sample points or a class raster, not both.")
        data = self.read_classes(legend) or self.samples(legend)
        if data is None:
            raise TransioError("Give sample points with their class field, or a class raster.")
        return data

    def own_classes(self, names: Sequence[str]) -> list[str]:
        """A user's list of labels or codes, without the classes that do not occur in this part."""
        part = self.portion
        return [name for name in names if not part or part.occurs[find_class(name, part.whole)]]

    def converted_model(self) -> Model | None:
        """The given model, in the unit of the work."""
        if self.model is None or self.portion:
            return self.model
        return in_unit(self.model, self.unit, self.feedback)

    def class_model(self) -> Model | None:
        """The same, for work on classes."""
        if isinstance(self.model, ThresholdModel):
            raise TransioError(
                "This is a model of a continuous value, not of classes. Give one from 'Fit model' "
                "or 'Model from geology', or leave the model empty."
            )
        return self.converted_model()

    def read_grid_options(self) -> GridOptions:
        """All that the user said of the grid."""
        if self.portion:
            return self.portion.grid
        return GridOptions(
            extent=self.extent,
            cell_size=self.cell_size or None,
            template=self.template.template() if self.template else None,
            mask=self.mask.inside if self.mask else None,
            mask_extent=self.mask.extent if self.mask else None,
            z_min=self.z_min,
            z_max=self.z_max,
            cell_height=self.cell_height or None,
            top=self.top.values_on if self.top else None,
            bottom=self.bottom.values_on if self.bottom else None,
            layering=self.layering,
        )

    def read_prior(self, grid: Grid, model: Model) -> Prior | None:
        """The raster of local proportions, for the classes of a model and over a grid."""
        if self.portion:
            return self.portion.prior(grid, model)
        return self.prior.prior(grid, model, self.feedback) if self.prior else None

    def read_orientation(self, grid: Grid, model: Model) -> Orientation | None:
        """The major axis at each place of a grid; None if the model's own holds everywhere."""
        if not self.bends:
            return None
        if self.portion:
            return self.portion.orientation(model)
        if self.azimuth_raster and self.guides is not None:
            both = f"{self.label('azimuth_raster')} or {self.label('guides')}"
            raise TransioError(f"Give either {both}, not both.")
        if self.dip_raster and grid.ndim == 2:
            raise TransioError(f"{self.label('dip_raster')} needs 3D work. Leave it out in 2D.")
        azimuths, dips = (
            angles_of_raster(raster, grid, what, self.feedback) if raster else None
            for what, raster in (("azimuth", self.azimuth_raster), ("dip", self.dip_raster))
        )
        if self.guides is not None:
            azimuths = angles_along_lines(self.guides, grid)
        major, minor = np.linalg.norm(model.metric[:2], axis=1)
        if azimuths and not dips and np.isclose(major, minor, rtol=0.02):
            self.feedback.warn(
                "The model's bodies are as long as they are wide, so their azimuth changes little. "
                "Give a model with a longer major axis."
            )
        return Orientation(azimuths, dips, 0, 0).for_metric(model.metric)
