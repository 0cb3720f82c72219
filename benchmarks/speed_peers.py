"""Times gstat, geone and gstlearn on a case.

A peer's script gets a folder with points.csv, then the grid's side, the number of realizations
(0 to krige), the neighbors, the practical range and the proportions. It writes result.bin
(classes from 0 as bytes, or probabilities as float32; rows from the north), and prints its
processor seconds without start-up, its peak memory in KiB and its version.
"""

from __future__ import annotations

import subprocess
import tempfile
from pathlib import Path

import harness

import numpy as np
from speed_case import Case
from speed_ours import Cost, Work


def run_peer(peer: str, case: Case, work: Work) -> tuple[str, Cost]:
    """The peer's name with its version, and what the work cost it."""
    if peer == "gstat":
        command = ["Rscript", harness.PEERS / "run_gstat.R"]
    else:
        command = harness.peer_command(peer)
    job = (case.side, work.realizations, work.neighbors, case.practical_range, *case.proportions)
    with tempfile.TemporaryDirectory() as folder:
        case.write_points(Path(folder, "points.csv"))
        printed = subprocess.check_output([*command, folder, *map(str, job)], text=True)
        seconds, peak_kib, version = printed.split()[-3:]
        result = Cost(float(seconds), int(peak_kib) * 1024 / 1e6)
        if work.realizations and peer != "gstlearn":  # whose fields follow another model
            cells = np.fromfile(Path(folder, "result.bin"), np.uint8)
            error = case.transiogram_error(cells.reshape(-1, case.side, case.side))
            result = result._replace(error=error)
    return f"{peer} {version}", result
