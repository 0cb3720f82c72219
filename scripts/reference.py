"""Writes the reference pages and the stub, and adds what is new to tests/contract.txt."""

import html
import importlib
import sys
from pathlib import Path
from typing import Any

import api_reference
import contract

ROOT = Path(__file__).resolve().parents[1]
GROUPS = ("start", "prepare", "analyze", "model", "estimate", "simulate", "results")
_SHARED = 5  # a parameter that is the same in so many algorithms is described once
_OPENING = """# Algorithm reference

`make reference` writes this page from the code. Run an algorithm as `transio:<id>`. Choices are
given by their number, and a table as one flat list, row after row. A name in **bold** is required.
"""


def own_algorithms() -> list[Any]:
    from qgis.core import QgsApplication

    algorithms = QgsApplication.processingRegistry().providerById("transio").algorithms()
    own = [algorithm for algorithm in algorithms if algorithm.groupId() in GROUPS]
    return sorted(own, key=lambda algorithm: (GROUPS.index(algorithm.groupId()), algorithm.name()))


def page(algorithms: list[Any]) -> str:
    rows = [[_row(one) for one in algorithm.parameterDefinitions()] for algorithm in algorithms]
    every = [row for own in rows for row in own]
    most: dict[str, str] = {}
    for row in sorted(dict.fromkeys(every), key=every.count, reverse=True):
        most.setdefault(_name(row), row)
    shared = [
        row
        for row in dict.fromkeys(every)
        if most[_name(row)] == row and every.count(row) >= _SHARED
    ]
    header = ["| parameter | meaning | default |", "|---|---|---|"]
    lines = [_OPENING, "| group | id | does |", "|---|---|---|"]
    for one in algorithms:
        lines.append(
            f"| {one.group()} | [`{one.name()}`](#{one.name()}) | {_text(one.shortDescription())} |"
        )
    lines += ["", "## Shared parameters", "", *header, *shared]
    for algorithm, own in zip(algorithms, rows):
        lines += ["", f"## {algorithm.name()}", ""]
        lines += [f"*{algorithm.displayName()}.* {_text(algorithm.shortHelpString())}", ""]
        lines += [*header, *(row for row in own if row not in shared)]
        if common := [_name(row) for row in own if row in shared]:
            lines += ["", f"[Shared](#shared-parameters): {', '.join(common)}."]
        further = [
            one
            for one in algorithm.outputDefinitions()
            if not algorithm.parameterDefinition(one.name())
        ]
        if further:
            listed = (f"`{one.name()}` ({one.description().lower()})" for one in further)
            lines += ["", f"It also returns {', '.join(listed)}."]
    return "\n".join(lines) + "\n"


def _row(parameter: Any) -> str:
    name, label = f"`{parameter.name()}`", parameter.description().partition(" (map units")[0]
    meaning = f"{label}. {parameter.help()}".replace("|", "\\|")
    if parameter.type() == "enum":
        meaning += (
            " " + "; ".join(f"{n}: {option}" for n, option in enumerate(parameter.options())) + "."
        )
    if parameter.type() == "matrix":
        meaning += f" Columns: {', '.join(parameter.headers()).lower()}."
    default = "" if parameter.defaultValue() is None else parameter.defaultValue()
    return (
        f"| {f'**{name}**' if contract.is_required(parameter) else name} | {meaning} | {default} |"
    )


def _name(row: str) -> str:
    return row.split()[1]


def _text(escaped: str) -> str:
    return html.unescape(escaped)


def main() -> None:
    sys.path.append(str(ROOT / "benchmarks"))
    importlib.import_module("harness").start_qgis()
    algorithms, stored = own_algorithms(), ROOT / "tests" / "contract.txt"
    (ROOT / "docs" / "algorithms.md").write_text(page(algorithms), encoding="utf-8")
    lines = set(stored.read_text(encoding="utf-8").splitlines()) if stored.exists() else set()
    lines.update(contract.toolbox_lines(algorithms))
    scripting = importlib.import_module("transio.scripting")
    (ROOT / "docs" / "api.md").write_text(api_reference.page(scripting), encoding="utf-8")
    (ROOT / "scripting" / "functions.pyi").write_text(
        api_reference.stub(scripting), encoding="utf-8"
    )
    lines.update(contract.python_lines(scripting))
    stored.write_text("".join(f"{line}\n" for line in sorted(lines)), encoding="utf-8")


if __name__ == "__main__":
    main()
