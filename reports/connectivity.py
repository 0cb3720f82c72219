"""The report on the bodies of an ensemble."""

from __future__ import annotations

import numpy as np

from ..core.data.lengths import measure_unit
from ..core.statistics.quantiles import ensemble_quantiles
from ..core.workflows.connectivity import MOST_BODIES, WAYS, Connectivity
from .document import Document
from .page import facts, figure, note, section, table
from .plots import plot
from .series import Band, Line

_QUANTILES = (0.05, 0.5, 0.95)


def connectivity_report(job: Connectivity, unit: str = "") -> Document:
    """How often bodies span the grid, how large they are, and how much the largest hold."""
    rows, bodies = job.realizations, job.bodies
    measure = measure_unit(unit, job.grid.ndim)
    titles = {
        "bodies": "Number of bodies",
        "size": f"All bodies ({measure})",
        "largest": f"The largest body ({measure})",
        "joined": f"Joined to a source ({measure})",
        "connected": "Chance that two of their cells are connected",
    }
    spread = [
        [title, *ensemble_quantiles(np.nan_to_num(rows[key]), _QUANTILES).tolist()]
        for key, title in titles.items()
        if key in rows
    ]
    spans = {
        f"Spans {way}": f"{rows[f'spans_{axis}'].mean():.0%}"
        for axis, way in zip("xyz"[: job.grid.ndim], WAYS)
    }
    sizes = np.zeros((len(rows["number"]), max(2, min(MOST_BODIES, rows["bodies"].max()))))
    sizes[bodies["number"] - 1, bodies["body"] - 1] = bodies["size"]
    held = np.cumsum(sizes, axis=1) / np.where(rows["size"] > 0, rows["size"], np.inf)[:, None]
    low, middle, high = ensemble_quantiles(100 * held, _QUANTILES)
    ranks = np.arange(1, len(middle) + 1)
    band = [Band(ranks, [low, high], "5 to 95% of realizations")] * bool(np.isfinite(low).all())
    curve = [*band, Line(ranks, middle, "Median")]
    blocks = [
        facts({"Classes": ", ".join(job.labels), "Realizations": len(sizes), **spans}),
        section("Over the realizations", table(["", "5%", "Median", "95%"], spread)),
        section(
            "How much the largest bodies hold",
            figure(
                plot(
                    curve, "Number of bodies, largest first", "% of the classes", y_limits=(0, 100)
                )
            ),
            note("A seal or a neck that is thinner than a cell is not seen."),
        ),
    ]
    return Document(f"Connectivity of {job.stack.name}", str(job), blocks)
