"""Made-up ground under an airborne survey of its resistivity."""

from __future__ import annotations

import numpy as np
import pandas
from scipy.ndimage import gaussian_filter


def airborne(seed: int, layered: bool = False) -> tuple[pandas.DataFrame, ...]:
    """Made-up ground of 2 by 2 km: 12 logs, a survey, logs in its place too, and logs to test.

    Lines lie 200 m apart, with a sounding every 50 m. Each is the logarithm of the resistivity,
    blurred over 1 m at the top and 7 m at the bottom, in 20 layers that thicken downward.

    `layered` ground has longer, dipping and rougher beds, and its clay may touch its sand. The
    lines then lie 300 m apart with a sounding every 25 m, and the noise is twice as large.
    """
    random, depths = np.random.default_rng(seed), np.arange(60) + 0.5
    field, scatter = (
        gaussian_filter(random.normal(size=(80, 80, 60)), widths) for widths in ((4, 4, 2.5), 3)
    )
    classes = np.digitize(field / field.std() + np.linspace(0.5, -0.5, 60), (-0.4, 0.6))
    if layered:
        sheets, patches, silt = (
            gaussian_filter(random.normal(size=(80, 80, 80)), widths)
            for widths in ((14, 8, 2), (2, 2, 1.5), (7, 7, 3))
        )
        sandy = np.array([sheets / sheets.std() + 0.4 * patches / patches.std(), silt / silt.std()])
        sandy = np.stack([sandy[:, x, :, x // 4 : x // 4 + 60] for x in range(80)], axis=1)
        classes = np.where(sandy[1] > 0.8, 1, 2 * (sandy[0] > 0))
    resistivity = np.log10([15, 50, 150])[classes] + 0.1 * scatter / scatter.std()
    middles = np.cumsum(1.1 ** np.arange(20)) - 0.5
    kernels = np.exp(-0.5 * ((depths[:, None] - middles) / (0.7 + 0.12 * middles)) ** 2)
    seen = gaussian_filter(resistivity, (1, 1, 0)) @ (kernels / kernels.sum(axis=0))
    readings = 10 ** (seen + random.normal(0, 0.1 if layered else 0.05, seen.shape))
    names = np.array(["clay", "silt", "sand"])[classes]

    def holes(
        cells: np.ndarray, down: np.ndarray, name: str, values: np.ndarray
    ) -> pandas.DataFrame:
        x, y = np.repeat(np.divmod(cells, 80), len(down), axis=1)
        columns = {"x": 14e4 + 25 * x, "y": 45e4 + 25 * y, "z": -np.tile(down, len(cells))}
        own = {"hole": 80 * x + y, name: values[np.divmod(cells, 80)].ravel()}
        return pandas.DataFrame({**columns, **own, "ground": 0.0})

    along, across = (1, 12) if layered else (2, 8)
    lines = np.add.outer(80 * np.arange(0, 80, along), np.arange(4, 80, across)).ravel()
    logged, tested = np.split(random.choice(6400, 72, replace=False), [12])
    return (
        holes(logged, depths, "class", names),
        holes(lines, middles, "value", readings),
        holes(np.union1d(logged, lines), depths, "class", names),
        holes(tested, depths, "class", names),
    )
