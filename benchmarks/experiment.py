"""Every simulator on the test of combining transition probabilities. See docs/evidence.md.

Prints the tables, and draws the pictures into docs/images.
"""

import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import harness

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from osgeo import gdal
from speed_case import sample_transiograms

from transio.core.data.legend import Legend
from transio.core.fitting.geology.concept import concept_model
from transio.core.models.model import Model
from transio.core.models.truncated_gaussian import TruncatedGaussianModel
from transio.core.models.variogram import Variogram
from transio.formats.model_file import write_model

SIDE, COUNT, LAGS = 300, 50, np.arange(1, 31)
PAPER = TruncatedGaussianModel(
    Legend.from_codes([1, 2, 3]),
    np.array([0.35, 0.40, 0.25]),
    Variogram.single("exponential", (30, 30)),
)
METHODS = {
    "Reference": ("truncatedgaussian", {}),
    "Kriging": ("sis", {"ESTIMATOR": 1, "QUENCH": 0}),
    "Cokriging": ("sis", {"QUENCH": 0}),
    "Markov chain, alternating": ("markovchainsimulation", {"PATH": 1}),
    "Markov chain, random": ("markovchainsimulation", {}),
    "Fusion, exponents 1": ("fusionsimulation", {"EXPONENTS": 1}),
    "Fusion": ("fusionsimulation", {}),
    "Fusion, quenched": ("fusionsimulation", {"QUENCH": 2}),
    "Cokriging, quenched (default)": ("sis", {}),
}
OTHER_MODELS = {
    "Forbidden contact": concept_model(
        [[1, 0.35, 12], [2, 0.4, 0], [3, 0.25, 10]], contacts=[[1, 3, "never"]]
    ),
    "Anisotropic": concept_model([[1, 0.35, 24, 6], [2, 0.4, 20, 5], [3, 0.25, 16, 4]], azimuth=30),
}
HEADER = [
    "largest error",
    "t13 at one cell",
    "the model's",
    "proportions",
    "their spread",
    "µs a cell",
]


class Outcome(NamedTuple):
    first: np.ndarray
    curves: np.ndarray  # [(east, south), lag, from, to]
    row: list[Any]


def simulate(model: Model, algorithm: str, options: dict[str, Any]) -> Outcome:
    with tempfile.TemporaryDirectory() as folder:
        write_model(model, f"{folder}/model.json")
        grid = {"EXTENT": f"0,{SIDE},0,{SIDE}", "CELL_SIZE": 1, "REALIZATIONS": COUNT, "THREADS": 1}
        files = {"MODEL": f"{folder}/model.json", "OUTPUT": f"{folder}/out.tif"}
        spent = harness.measure(harness.run_algorithm, algorithm, **grid, **files, **options)
        cells = gdal.Open(files["OUTPUT"]).ReadAsArray() - 1
    curves = sample_transiograms(cells, 3, LAGS)
    expected = model.t(np.multiply.outer(LAGS, [[1, 0], [0, -1]]).swapaxes(0, 1))
    shares = np.array([(cells == position).mean(axis=(1, 2)) for position in range(3)])
    row = [
        f"{np.nanmax(np.abs(curves - expected)):.3f}",
        *(f"{t[:, 0, 0, 2].mean():.4f}" for t in (curves, expected)),
        " / ".join(f"{share:.2f}" for share in shares.mean(axis=1)),
        f"{shares.std(axis=1).mean():.3f}",
        f"{1e6 * spent.cpu / cells.size:.2f}",
    ]
    return Outcome(cells[0], curves, row)


def draw(outcomes: dict[str, Outcome], folder: Path) -> None:
    maps, plots = Figure((9, 9.4), layout="tight"), Figure((9, 7), layout="tight")
    for axes, (name, outcome) in zip(maps.subplots(3, 3).flat, outcomes.items()):
        axes.imshow(
            outcome.first, ListedColormap(PAPER.legend.colors), vmin=0, vmax=2, interpolation="none"
        )
        axes.set(title=name, xticks=[], yticks=[])
    expected = PAPER.t(np.outer(LAGS, [1, 0]))
    for (tail, head), axes in np.ndenumerate(plots.subplots(3, 3, sharex=True)):
        axes.plot(LAGS, expected[:, tail, head], "k", linewidth=3, label="Model")
        for name in (
            "Cokriging",
            "Markov chain, random",
            "Fusion",
            "Cokriging, quenched (default)",
        ):
            axes.plot(LAGS, outcomes[name].curves[:, :, tail, head].mean(axis=0), label=name)
        axes.set(title=f"{tail + 1} to {head + 1}", xlabel="Lag (cells)" * (tail == 2))
    plots.axes[0].legend(fontsize=7)
    folder.mkdir(parents=True, exist_ok=True)
    maps.savefig(folder / "experiment-maps.png", dpi=100)
    plots.savefig(folder / "experiment-transiograms.png", dpi=100)


def main() -> None:
    harness.start_qgis()
    outcomes = {name: simulate(PAPER, *method) for name, method in METHODS.items()}
    harness.print_table(["method", *HEADER], ([name, *got.row] for name, got in outcomes.items()))
    rows = (
        [name, sweeps, *simulate(model, "sis", {"QUENCH": sweeps}).row]
        for name, model in OTHER_MODELS.items()
        for sweeps in (0, 2)
    )
    harness.print_table(["model", "sweeps", *HEADER], rows)
    draw(outcomes, harness.ROOT / "docs" / "images")


if __name__ == "__main__":
    main()
