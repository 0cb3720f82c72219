"""Draws the manual's pictures from the made-up examples, into docs/images."""

import importlib
import re
import sys
from pathlib import Path

import geopandas
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

ROOT = Path(__file__).resolve().parents[1]
IMAGES, EXAMPLES = ROOT / "docs" / "images", ROOT / "examples"
sys.path.append(str(ROOT / "benchmarks"))
importlib.import_module("harness")
ts = importlib.import_module("transio.scripting")


def save_plot(page: str, after: str, name: str) -> None:
    """The first figure of a report that follows some words."""
    found = re.search(r'<div class="scroll">(<svg.*?</svg>)</div>', page[page.index(after) :])
    (IMAGES / name).write_text(found[1] + "\n", encoding="utf-8")


def soils() -> None:
    points = geopandas.read_file(EXAMPLES / "soils.geojson")
    study = ts.Study(points, "soil", cell_size=10)
    chances = ts.indicator_cokriging(study)
    drawn, legend = ts.sis(study, chances.model), chances.legend
    (west, south), (east, north) = chances.grid.bounds
    classes = {"cmap": ListedColormap(legend.colors), "vmin": 1, "vmax": len(legend)}
    panels = {
        "Samples and the most likely class": (chances.most_likely(), classes),
        "Probability of sand": (chances.values[-1], {"vmin": 0, "vmax": 1}),
        "One realization": (drawn.values[0], classes),
    }
    figure = Figure((12, 3.6), layout="constrained")
    for axes, (title, (cells, style)) in zip(figure.subplots(1, 3), panels.items()):
        shown = axes.imshow(cells, extent=(west, east, south, north), interpolation="none", **style)
        axes.set(title=title, xticks=[], yticks=[])
        if style is not classes:
            figure.colorbar(
                shown, cax=axes.inset_axes((0.2, -0.09, 0.6, 0.04)), orientation="horizontal"
            )
    for label, color in zip(legend.labels, legend.colors):
        own = points[points.soil == label].geometry
        figure.axes[0].scatter(own.x, own.y, 16, color, edgecolors="k", linewidths=0.6, label=label)
    figure.axes[0].legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncol=4, frameon=False)
    figure.savefig(IMAGES / "soils.png", dpi=100)
    save_plot(ts.model_report(chances.model, study).html, "Model and data", "soils-model.svg")


def boreholes() -> None:
    fields = {"x_field": "x", "y_field": "y", "collar_field": "collar", "crs": 32632, "step": 0.5}
    logs = ts.boreholes(EXAMPLES / "boreholes.csv", "hole", "from", "to", "lithology", **fields)
    study = ts.Study(logs, "class", use_z=True, cell_size=20)
    drawn = ts.sis(study)
    save_plot(ts.section(drawn, study=study).html, "<h1", "section.svg")
    save_plot(ts.model_report(drawn.model, study).html, "Model and data", "boreholes-model.svg")


if __name__ == "__main__":
    soils()
    boreholes()
