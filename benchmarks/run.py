"""Speed and memory, beside the peers, on real data and at scale. Prints Markdown tables."""

from __future__ import annotations

import argparse
import os
import platform
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

import harness
from harness import Table

import numpy as np
import scipy
import speed_automatic
import speed_ours as ours
import speed_real
from cliffs import costs
from speed_case import Case
from speed_others import cancel, others
from speed_ours import COKRIGING, TEN_PLAIN, TEN_QUENCHED, run_ours
from speed_peers import run_peer


def peers(case: Case) -> Table:
    """Beside gstat, geone and gstlearn, on equal grids. The peers are always given the model."""
    yield "work", "grid", "program", "s", "peak MB", "error", "times (a)", "times (b)"
    size = case.resized(0.3)
    # gstat gives no usable result for one realization of several indicators, and geone takes ten
    # times as long for ten.
    for default, given, rivals in (
        (ours.DEFAULT_MAP, COKRIGING, ("gstlearn", "gstat")),
        (ours.ONE_DEFAULT, replace(TEN_QUENCHED, realizations=1), ("gstlearn", "geone")),
        (ours.TEN_DEFAULT, TEN_QUENCHED, ("gstlearn", "gstat")),
    ):
        fitted, told = (run_ours(size, work, judge=True) for work in (default, given))
        yield default.name, f"{size.side}²", "(a) defaults, with the fit", *_shown(fitted), "", ""
        yield "", "", "(b) given the model", *_shown(told), "", ""
        for name, spent in (run_peer(peer, size, given) for peer in rivals):
            ratios = (spent.seconds / own.seconds for own in (fitted, told))
            yield "", "", name, *_shown(spent), *ratios


def _shown(cost: ours.Cost) -> tuple:
    return cost.seconds, cost.peak_mb, cost.error


def forest(_: Case) -> Table:
    """`mapclasses` beside scikit-learn's random forest, on the public data."""
    return speed_real.beside_forest()


def boreholes(_: Case) -> Table:
    """The public boreholes, from logs to ten realizations."""
    return speed_real.from_logs()


def methods(_: Case) -> Table:
    """The named estimators on the public boreholes, with their uneven holes and ordered beds."""
    return speed_real.named_methods()


def cliffs(_: Case) -> Table:
    """Ordinary jobs in U, the first release's cost a cell of plain cokriging."""
    return costs()


def threads(case: Case) -> Table:
    """Two threads against one by the clock, the median of nine rounds.

    The last column is what the machine gives to two runs side by side that share nothing.
    """
    yield "work", "grid", "one thread, s", "two threads, s", "speed-up", "of two processes"
    for work, size in (
        (replace(TEN_PLAIN, name="100 plain realizations", realizations=100), case),
        (replace(TEN_QUENCHED, name="20 quenched realizations", realizations=20), case),
        (COKRIGING, case.resized(1.5)),
    ):
        clocked, rounds = partial(run_ours, size, work, by_cpu=False), []
        for _ in range(9):
            one, two = (clocked(count).seconds for count in (1, 2))
            with ThreadPoolExecutor(2) as pool:
                beside = np.mean([cost.seconds for cost in pool.map(clocked, (1, 1))])
            rounds.append((one, two, one / two, 2 * one / beside))
        yield work.name, f"{size.side}²", *np.median(rounds, axis=0).tolist()


def scaling(case: Case) -> Table:
    """Ten times the cells, and ten times the data, on one thread."""
    yield "work", "s", "ten times the cells, s", "ratio", "ten times the data, s", "ratio"
    more_cells = replace(case, side=round(case.side * 10**0.5))
    more_data = replace(case, data=10 * case.data)
    for work in (TEN_PLAIN, COKRIGING):
        base, cells, data = (run_ours(size, work).seconds for size in (case, more_cells, more_data))
        yield work.name, base, cells, cells / base, data, data / base


def large(case: Case) -> Table:
    """The same scene in cells a tenth as wide."""
    yield "work", "grid", "s", "µs a cell", "peak MB"
    fine = replace(case, side=10 * case.side, practical_range=10 * case.practical_range)
    for work in (replace(TEN_QUENCHED, name="one quenched realization", realizations=1), COKRIGING):
        yield work.name, f"{fine.side}²", *run_ours(fine, work)[:3]


def classes(case: Case) -> Table:
    """Many classes on one thread, the automatic fit included."""
    yield "work", "classes", "grid", "s", "µs a cell", "peak MB"
    for count in (16, 44):
        size = replace(case, side=case.side // 2, classes=count)
        for work in (COKRIGING, TEN_QUENCHED):
            yield work.name, count, f"{size.side}²", *run_ours(size, work, fit=True)[:3]


def automatic(_: Case) -> Table:
    """`mapclasses` on made-up scenes, the fit and the learning included."""
    return speed_automatic.growth()


def results(_: Case) -> Table:
    """Work on realizations, from a script: ten of two million cells."""
    from sweep import on_large_grid  # not at the top, where it would add to the memory measured

    return on_large_grid()


def sweep(_: Case) -> Table:
    """Every algorithm from a script, with each size in turn ten times as large."""
    from sweep import growth

    return growth()


_ON_PUBLIC_DATA = (forest, boreholes, methods)
# `cancel` is last, as it starts QGIS in this process, of which `results` and `sweep` make copies.
_MADE_UP = (cliffs, threads, scaling, large, classes, automatic, others, results, sweep, cancel)
PARTS = {part.__name__: part for part in (peers, *_ON_PUBLIC_DATA, *_MADE_UP)}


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
    case = Case().resized(arguments.side / Case.side)
    print(f"{machine()}.\n{case.classes} classes, {case.side}² cells, {case.data:,} data.")
    print("Unless a table says otherwise: seconds of processor time on one thread, files included.")
    print("Transio's memory includes QGIS.\n")
    for name in arguments.parts or PARTS:
        print(f"### {PARTS[name].__doc__.splitlines()[0]}\n", flush=True)
        if PARTS[name] in _ON_PUBLIC_DATA and not harness.DATA.is_dir():
            print("Skipped: the public data are absent. Set TRANSIO_DATA to their folder.\n")
            continue
        table = PARTS[name](case)
        harness.print_table(next(table), table)


if __name__ == "__main__":
    main()
