"""Times the plugin on a case: in QGIS, in a new process, from the point file to the GeoTIFF."""

from __future__ import annotations

import tempfile
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import harness

from speed_case import Case

from transio.formats.model_file import write_model


@dataclass(frozen=True)
class Work:
    name: str
    algorithm: str
    neighbors: int  # the peers' too
    realizations: int = 0  # 0 for a probability map
    options: dict[str, Any] = field(default_factory=dict)


TEN_PLAIN = Work("ten plain realizations", "sis", 12, 10, {"QUENCH": 0})
TEN_QUENCHED = Work("ten quenched realizations", "sis", 12, 10)
# With every default: the model is fitted, and realizations are quenched.
ONE_DEFAULT = Work("one realization", "sis", 12, 1, {"MODEL": None, "NEIGHBORS": None})
TEN_DEFAULT = replace(ONE_DEFAULT, name="ten realizations", realizations=10)
DEFAULT_MAP = Work("a probability map", "indicatorcokriging", 16, options=ONE_DEFAULT.options)
COKRIGING = Work("indicator cokriging", "indicatorcokriging", 16, options={"TYPE": 0})


class Cost(NamedTuple):
    seconds: float
    peak_mb: float
    error: float | str = ""  # see `Case.transiogram_error`


def run_ours(
    case: Case,
    work: Work,
    threads: int = 1,
    judge: bool = False,
    by_cpu: bool = True,
) -> Cost:
    """With `judge`, the error is measured.

    The seconds are the processor's, or else those of the clock.
    """
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        case.write_points(folder / "points.csv")
        write_model(case.model, folder / "model.json")
        parameters = {
            "FIELD": "soil",
            "MODEL": str(folder / "model.json"),
            "EXTENT": f"0,{case.side},0,{case.side}",
            "CELL_SIZE": 1,
            "NEIGHBORS": work.neighbors,
            "REALIZATIONS": work.realizations,
            "THREADS": threads,
            "OUTPUT": str(folder / "result.tif"),
            **work.options,
        }
        parameters = {key: value for key, value in parameters.items() if value is not None}
        spent = harness.isolated(run_on_points, folder, work.algorithm, parameters)
        result = Cost(spent.cpu if by_cpu else spent.wall, spent.peak_mb)
        if not (judge and work.realizations):
            return result
        import rasterio  # not at the top, where it would add to the memory that is measured

        with rasterio.open(folder / "result.tif") as raster:
            return result._replace(error=case.transiogram_error(raster.read() - 1))


def run_on_points(folder: Path, algorithm: str, parameters: dict[str, Any]) -> harness.Measured:
    points = harness.point_layer(folder / "points.csv")
    return harness.measure(harness.run_algorithm, algorithm, INPUT=points, **parameters)
