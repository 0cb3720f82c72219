"""Speed and memory, beside the peers, and on real data. Prints Markdown tables."""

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
import speed_ours as ours
import speed_real
from speed_case import Case
from speed_ours import COKRIGING, TEN_PLAIN, TEN_QUENCHED, Work, run_ours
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


def cliffs(_: Case) -> Table:
    """Jobs that could be far slower than plain cokriging."""
    from cliffs import costs  # not at the top, where it would add to the memory that is measured

    return costs()


def holes(_: Case) -> Table:
    """The three estimators on real logs, in units of plain cokriging's time for a cell."""
    from cliffs import costs_on_logs

    return costs_on_logs()


def algorithms(_: Case) -> Table:
    """Every algorithm through both doors, on small and large public data."""
    from speed_algorithms import every_algorithm

    return every_algorithm()


def threads(case: Case) -> Table:
    """Two cores against one by the clock, the median of three rounds.

    The last column is what the machine gives to two runs side by side that share nothing.
    """
    yield "work", "grid", "points", "one core, s", "two, s", "speed-up", "of two separate runs"
    automatic = Work("300 automatic realizations", "mapclasses", 16, options={"MODEL": None})
    for work, size in (
        (replace(TEN_PLAIN, name="300 plain realizations", realizations=300), case),
        (replace(TEN_QUENCHED, name="300 quenched realizations", realizations=300), case),
        (replace(automatic, algorithm="simulateclasses", realizations=300), case),
        (COKRIGING, case.resized(4)),
        (replace(automatic, name="the automatic map"), replace(case, side=4 * case.side)),
        (replace(automatic, name="the same from many points"), case.resized(3)),
        (replace(COKRIGING, name="a short job: cokriging"), case),
    ):
        clocked, rounds = partial(run_ours, size, work, by_cpu=False), []
        for _ in range(3):
            one, two = (clocked(count).seconds for count in (1, 2))
            with ThreadPoolExecutor(2) as pool:
                beside = np.mean([cost.seconds for cost in pool.map(clocked, (1, 1))])
            rounds.append((one, two, one / two, 2 * one / beside))
        yield work.name, f"{size.side}²", size.data, *np.median(rounds, axis=0).tolist()


PARTS = {part.__name__: part for part in (peers, forest, threads, cliffs, holes, algorithms)}
_ON_PUBLIC_DATA = (forest, cliffs, holes, algorithms)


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
