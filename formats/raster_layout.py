"""How a result is laid out in the bands and tags of a GeoTIFF. See docs/files.md."""

from __future__ import annotations

import base64
import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..core.data.finished_map import TrainingMarks
from ..core.data.grid import Grid
from ..core.data.legend import Legend
from ..core.data.limits import MAX_BANDS, check_bands
from ..core.errors import TransioError
from ..core.preparation.gridding import layer_elevations

FORMAT_VERSION = 1
PROBABILITIES, CLASSES, REALIZATIONS = "probabilities", "classes", "realizations"
VALUE_REALIZATIONS = "value realizations"
FLOAT_NODATA = float(np.finfo(np.float32).min)
_BLOCK = 256  # GDAL's own size of a tile, which QGIS draws quickest


def geotransform_of(grid: Grid) -> tuple[float, ...]:
    """The place of a grid on the map, in GDAL's order."""
    (west, north), (width, height) = grid.origin[:2], grid.cell_size[:2]
    return (float(west), float(width), 0.0, float(north), 0.0, -float(height))


@dataclass(frozen=True, eq=False)
class Layout:
    """A stack of maps on one grid. In 2D a map is a band; in 3D a run of bands, top first."""

    kind: str  # CLASSES and REALIZATIONS hold class codes, and all other kinds Float32
    grid: Grid
    names: tuple[str, ...]  # of the maps
    legend: Legend | None = None
    key_name: str = ""  # what tells the maps apart: "class", "realization", "threshold", ...
    keys: tuple[float, ...] = ()  # its value for each map
    parameters: Mapping[str, Any] = field(default_factory=dict)  # what made it; fit for JSON
    model: str = ""  # the text of its model file, if that is short
    training: TrainingMarks | None = None  # so that a validation knows the map's own samples
    order: tuple[tuple[int, ...], ...] = ()  # the units from the top down, as codes of classes

    def __post_init__(self) -> None:
        check_bands(self.grid, len(self.names))

    @classmethod
    def probabilities(cls, grid: Grid, legend: Legend) -> Layout:
        """A map for each class."""
        return cls(PROBABILITIES, grid, legend.labels, legend, "class", legend.codes)

    @classmethod
    def classes(cls, grid: Grid, legend: Legend, name: str = "Most likely class") -> Layout:
        """One map of classes."""
        return cls(CLASSES, grid, (name,), legend)

    @classmethod
    def realizations(cls, grid: Grid, legend: Legend | None, numbers: Sequence[int]) -> Layout:
        """Realizations of classes or, without a legend, of a continuous value."""
        numbers = numbers[: MAX_BANDS + 1]
        names = tuple(f"Realization {number}" for number in numbers)
        kind = REALIZATIONS if legend else VALUE_REALIZATIONS
        return cls(kind, grid, names, legend, "realization", tuple(numbers))

    @classmethod
    def values(
        cls,
        grid: Grid,
        kind: str,
        names: Sequence[str] = (),
        key_name: str = "",
        keys: Sequence[float] = (),
    ) -> Layout:
        """Maps of a quantity such as "entropy"; one map, named after it, by default."""
        named = tuple(names) or (kind.capitalize(),)
        return cls(kind, grid, named, None, key_name, tuple(map(float, keys)))

    @property
    def categorical(self) -> bool:
        """Whether the cells hold class codes."""
        return self.kind in (CLASSES, REALIZATIONS)

    @property
    def layers(self) -> int:
        """The bands that one map takes."""
        return self.grid.counts[2] if self.grid.ndim == 3 else 1

    @property
    def band_count(self) -> int:
        """The bands of the whole file."""
        return len(self.names) * self.layers

    @property
    def dtype(self) -> np.dtype:
        """Float32, or the smallest integer type that holds the codes and a nodata value."""
        if not (self.categorical and self.legend):
            return np.dtype(np.float32)
        low, high = self.legend.codes[0], self.legend.codes[-1]
        if low >= 0 and (high < 255 or (high == 255 and low > 0)):
            return np.dtype(np.uint8)
        if low >= 0 and high < 2**16 - 1:
            return np.dtype(np.uint16)
        return np.dtype(np.int16 if low >= -(2**15) and high < 2**15 - 1 else np.int32)

    @property
    def nodata(self) -> float:
        """The lowest float; or the type's highest integer, or 0 if a class has that code."""
        if not (self.categorical and self.legend):
            return FLOAT_NODATA
        highest = np.iinfo(self.dtype).max
        return 0 if highest in self.legend.codes else highest

    @property
    def creation_options(self) -> dict[str, str]:
        """For GDAL's GeoTIFF driver. Every reader knows Deflate, and its level 1 is fast."""
        width, height = (min(_BLOCK, 16 * math.ceil(count / 16)) for count in self.grid.counts[:2])
        return {
            "TILED": "YES",
            "BLOCKXSIZE": str(width),
            "BLOCKYSIZE": str(height),
            "INTERLEAVE": "BAND",
            "PHOTOMETRIC": "MINISBLACK",
            "COMPRESS": "DEFLATE",
            "ZLEVEL": "1",
            "BIGTIFF": "IF_SAFER",
        }

    @property
    def tags(self) -> dict[str, str]:
        """The file's metadata, from which `from_tags` restores the layout."""
        content: dict[str, Any] = {"kind": self.kind, "names": self.names}
        if self.keys:
            content.update(key_name=self.key_name, keys=np.array(self.keys).tolist())
        if self.legend:
            entries = zip(self.legend.codes, self.legend.labels, self.legend.colors)
            content["classes"] = [
                {"code": int(code), "label": label, "color": color}
                for code, label, color in entries
            ]
        if self.grid.ndim == 3:
            top, height = self.grid.origin[2], self.grid.cell_size[2]
            content["layers"] = {"count": int(self.layers), "top": top, "height": height}
        if self.order:
            content["order"] = self.order
        if self.training:
            marks = base64.b64encode(self.training.marks.astype("<u4").tobytes()).decode()
            content["training"] = {"marks": marks, "share": self.training.share}
        return {
            "TRANSIO_FORMAT": str(FORMAT_VERSION),
            "TRANSIO_LAYOUT": json.dumps(content),
            "TRANSIO_PARAMETERS": json.dumps(self.parameters, default=str),
            **({"TRANSIO_MODEL": self.model} if self.model else {}),
        }

    def bands(self) -> list[tuple[str, dict[str, str]]]:
        """The description and the metadata of each band."""
        bands = []
        for index, name in enumerate(self.names):
            tags = {self.key_name.upper(): f"{self.keys[index]:.12g}"} if self.keys else {}
            if self.grid.ndim == 2:
                bands.append((name, tags))
                continue
            for layer, elevation in enumerate(layer_elevations(self.grid).round(9) + 0, 1):
                place = {"LAYER": str(layer), "ELEVATION": f"{elevation:.12g}"}
                bands.append((f"{name}, z = {elevation:g}", {**tags, **place}))
        return bands

    @classmethod
    def from_tags(cls, tags: Mapping[str, str], plan: Grid, name: str) -> Layout | None:
        """The layout of a file with these tags and this 2D grid; None if it is not one of ours."""
        version = tags.get("TRANSIO_FORMAT")
        if version is None:
            return None
        if version != str(FORMAT_VERSION):
            raise TransioError(
                f"The raster '{name}' has format version {version}; this Transio reads version "
                f"{FORMAT_VERSION}. Update Transio."
            )
        try:
            parameters = dict(json.loads(tags.get("TRANSIO_PARAMETERS", "{}")))
            layout = cls._parse(json.loads(tags["TRANSIO_LAYOUT"]), plan, parameters)
            return replace(layout, model=tags.get("TRANSIO_MODEL", ""))
        except (LookupError, TypeError, ValueError, ArithmeticError, RecursionError) as error:
            raise TransioError(
                f"The tag TRANSIO_LAYOUT of the raster '{name}' is damaged. Make the raster again."
            ) from error

    @classmethod
    def _parse(cls, content: dict[str, Any], grid: Grid, parameters: dict[str, Any]) -> Layout:
        content = dict(content)
        legend = None
        if classes := content.get("classes"):
            legend = Legend(
                tuple(int(entry["code"]) for entry in classes),
                tuple(str(entry["label"]) for entry in classes),
                tuple(str(entry["color"]) for entry in classes),
            )
        if layers := content.get("layers"):
            grid = Grid(
                (*grid.origin, float(layers["top"])),
                (*grid.cell_size, float(layers["height"])),
                (*grid.counts, int(layers["count"])),
            )
        names = tuple(map(str, content["names"]))
        keys = tuple(key if isinstance(key, int) else float(key) for key in content.get("keys", ()))
        key_name = str(content.get("key_name", ""))
        training = None
        if stored := content.get("training"):
            marks = np.frombuffer(base64.b64decode(stored["marks"]), "<u4")
            training = TrainingMarks(marks, float(stored["share"]))
        kind = str(content["kind"])
        order = tuple(tuple(map(int, unit)) for unit in content.get("order", ()))
        if not set(sum(order, ())) <= set(legend.codes if legend else ()):
            raise ValueError("The order names a class that the legend lacks.")
        return cls(kind, grid, names, legend, key_name, keys, parameters, "", training, order)
