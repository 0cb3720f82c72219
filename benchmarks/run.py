"""Speed and memory, beside gstat and geone and at scale. Prints Markdown tables."""

from __future__ import annotations

import argparse
import os
import platform
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import harness

import numpy as np
import scipy
from speed_case import Case
from speed_others import cancel, others
from speed_ours import COKRIGING, KRIGING, ONE_PLAIN, TEN_PLAIN, TEN_QUENCHED, run_ours
from speed_peers import run_peer

Table = Iterator[tuple]  # the header, then the rows


def resized(case: Case, factor: float) -> Case:
    """A square with a longer or shorter side, and data as dense."""
    return replace(case, side=round(case.side * factor), data=round(case.data * factor**2))


def peers(case: Case) -> Table:
    """Beside gstat and geone, one thread each. Errors compare only on grids of one size."""
    yield "work", "program", "grid", "s", "µs a cell", "peak MB", "error", "times Transio's cost"
    small = resized(case, 0.3)
    plain = {peer: run_peer(peer, small, TEN_PLAIN) for peer in ("gstat", "geone")}
    rivals = (
        (TEN_PLAIN, list(plain.values())),
        (ONE_PLAIN, [run_peer("geone", small, ONE_PLAIN)]),
        (TEN_QUENCHED, [(f"{name}, plain", spent) for name, spent in plain.values()]),
        (KRIGING, [run_peer("gstat", small, KRIGING)]),
        (COKRIGING, []),
    )
    for work, theirs in rivals:
        ours = run_ours(case, work, judge=True)
        yield work.name, "Transio", f"{case.side}²", *ours, 1
        if work.realizations > 1:
            yield "", "Transio", f"{small.side}²", *run_ours(small, work, judge=True), ""
        for name, spent in theirs:
            yield "", name, f"{small.side}²", *spent, spent.us_a_cell / ours.us_a_cell


def threads(case: Case) -> Table:
    """Two threads against one, the median of three pairs of runs."""
    yield "work", "grid", "one thread, s", "two threads, s", "speed-up"
    for work, size in (
        (replace(TEN_PLAIN, name="100 plain realizations", realizations=100), case),
        (replace(TEN_QUENCHED, name="60 quenched realizations", realizations=60), case),
        (replace(TEN_PLAIN, name="40 plain realizations", realizations=40), resized(case, 2)),
        (COKRIGING, resized(case, 2)),
    ):
        pairs = [[run_ours(size, work, count).seconds for count in (1, 2)] for _ in range(3)]
        one, two = sorted(pairs, key=lambda pair: pair[0] / pair[1])[1]
        yield work.name, f"{size.side}²", one, two, one / two


def scaling(case: Case) -> Table:
    """Ten times the cells, and ten times the data, on one thread."""
    yield "work", "s", "ten times the cells, s", "ratio", "ten times the data, s", "ratio"
    more_cells = replace(case, side=round(case.side * 10**0.5))
    more_data = replace(case, data=10 * case.data)
    for work in (TEN_PLAIN, COKRIGING):
        base, cells, data = (run_ours(size, work).seconds for size in (case, more_cells, more_data))
        yield work.name, base, cells, cells / base, data, data / base


def large(case: Case) -> Table:
    """The same scene in cells a tenth as wide, on all cores."""
    yield "work", "grid", "s", "µs a cell", "peak MB"
    fine = replace(case, side=10 * case.side, practical_range=10 * case.practical_range)
    for work in (replace(TEN_QUENCHED, name="one quenched realization", realizations=1), COKRIGING):
        yield work.name, f"{fine.side}²", *run_ours(fine, work, threads=0)[:3]


def classes(case: Case) -> Table:
    """Many classes on one thread, the automatic fit included."""
    yield "work", "classes", "grid", "s", "µs a cell", "peak MB"
    for count in (16, 44):
        size = replace(case, side=case.side // 2, classes=count)
        for work in (COKRIGING, TEN_QUENCHED):
            yield work.name, count, f"{size.side}²", *run_ours(size, work, fit=True)[:3]


PARTS = {part.__name__: part for part in (peers, threads, scaling, large, classes, others, cancel)}


def machine() -> str:
    processor = Path("/proc/cpuinfo").read_text().partition("model name")[2].partition("\n")[0]
    return (
        f"{processor.split(':')[-1].strip() or platform.machine()}, {os.cpu_count()} cores; "
        f"Python {platform.python_version()}, NumPy {np.__version__}, SciPy {scipy.__version__}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; all by default")
    parser.add_argument("--side", type=int, default=Case.side, help="cells along the usual grid")
    arguments = parser.parse_args()
    if not set(arguments.parts) <= set(PARTS):
        parser.error(f"the parts are {', '.join(PARTS)}")
    case = resized(Case(), arguments.side / Case.side)
    print(f"{machine()}.\n{case.classes} classes, {case.side}² cells, {case.data:,} data.")
    print("Times include reading and writing files. Transio's memory includes QGIS.\n")
    for name in arguments.parts or PARTS:
        print(f"### {PARTS[name].__doc__}\n", flush=True)
        table = PARTS[name](case)
        harness.print_table(next(table), table)


if __name__ == "__main__":
    main()
