"""Upscaled realizations as arrays that MODFLOW's flow packages include with OPEN/CLOSE."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from ...core.feedback import Feedback
from ...core.workflows.upscaling import Upscaling
from ..export.volumes import numbered, text_rows
from ..spreadsheet import inert


def write_conductivities(job: Upscaling, path: Path, feedback: Feedback) -> list[str]:
    """Write the files of every realization, and return their names.

    For `k.txt` the first has K in `k.txt`, K33 in `k_k33.txt` and the classes' shares in
    `k_shares.csv`. The second has `k_2.txt`, `k_2_k33.txt` and `k_2_shares.csv`, and so on.
    MODFLOW-2005 takes a layer at a time, so its grids also get `k_layer001.txt`,
    `k_k33_layer001.txt` and, for a confining bed below that layer, `k_vkcb_layer001.txt`.
    """
    flow, written = job.flow, []
    # MODFLOW starts each row on a new line. A grid of polygons has no rows.
    width = flow.plan_shape[1] if len(flow.plan_shape) == 2 else 1
    numbers = flow.cell_numbers

    def write(target: Path, pieces: Iterable[bytes]) -> None:
        with target.open("wb") as file:
            file.writelines(pieces)
        written.append(target.name)

    for index, result in enumerate(job.realizations()):
        main = numbered(path, index)
        write(main, text_rows(result.k[flow.layers].reshape(-1, width)))
        write(_beside(main, "k33"), text_rows(result.k33[flow.layers].reshape(-1, width)))
        layer = 0
        for is_bed, k, k33 in zip(flow.confining, result.k, result.k33):
            layer += not is_bed
            for what, values in ({"vkcb_": k33} if is_bed else {"": k, "k33_": k33}).items():
                write(
                    _beside(main, f"{what}layer{layer:03d}"), text_rows(values.reshape(-1, width))
                )
        if job.legend:
            header = io.StringIO()
            csv.writer(header, lineterminator="\n").writerow(
                [*numbers, *map(inert, job.legend.labels)]
            )
            shares = result.shares[:, flow.layers].reshape(len(job.legend), -1)
            rows = np.vstack([*numbers.values(), shares])
            lines = (piece.replace(b" ", b",") for piece in text_rows(rows.T.round(9)))
            write(_beside(main, "shares", ".csv"), [header.getvalue().encode(), *lines])
    feedback.info(f"Wrote {len(written):,} files. {_how_to_include(path, bool(flow.confining))}")
    return written


def _how_to_include(path: Path, by_layer: bool) -> str:
    if by_layer:
        k, k33 = (_beside(path, f"{what}layer001").name for what in ("", "k33_"))
        return (
            f"In the LPF or UPW package, give the first layer's HK as OPEN/CLOSE {k} 1.0 (FREE) "
            f"-1, and with LAYVKA 0 its VKA as OPEN/CLOSE {k33} 1.0 (FREE) -1."
        )
    return (
        f"In the NPF package, give K as OPEN/CLOSE '{path.name}' and K33 as OPEN/CLOSE "
        f"'{_beside(path, 'k33').name}', without LAYERED."
    )


def _beside(path: Path, what: str, suffix: str = "") -> Path:
    return path.with_name(f"{path.stem}_{what}{suffix or path.suffix}")
