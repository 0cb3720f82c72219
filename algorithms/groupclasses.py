"""From many descriptions or codes to a few classes."""

from __future__ import annotations

from ..core.preparation.boreholes.sheets import whole_table
from ..core.workflows import grouping
from ..formats.table_points import output_columns, own_places
from ..reports.grouping import grouping_report
from .declaration import inputs, kinds, outputs
from .declaration.algorithm import Group, algorithm
from .declaration.run import Run

LOGS = kinds.Tables(
    "INPUT",
    "Logs or points",
    "Intervals of boreholes or any other table: a layer, a workbook, or an AGS, GEF or BRO file.",
    optional=False,
    argument="table",
)
FIELD = kinds.Field(
    "FIELD", "Description or code field", "The entries to be grouped.", optional=False
)
RULES = kinds.Tables(
    "RULES",
    "Rules",
    "A table with the columns 'entry' and 'group', such as the table of entries of an earlier "
    "run. An entry may be a pattern: *sand*, or /^s[wp]/. An entry that is spelled out beats all "
    "patterns, and of those the first that matches wins.",
)
VALUE_FIELD = kinds.Field(
    "VALUE_FIELD",
    "Measured value",
    "Such as log K. Classes whose means lie within one deviation of each other are merged (the "
    "first step of Ritzi 2000). With rules, that is only proposed in the table and the report.",
)
PROPOSE_REST = kinds.Flag(
    "PROPOSE_REST",
    "Group what no rule matches by its main soil",
    "Then the rules need only hold your corrections.",
    optional=False,
    advanced=True,
)
WORDS = kinds.Tables(
    "WORDS",
    "Further words",
    "A table with the columns 'word' and 'group', for local terms or another language. They add "
    "to the known words, and beat them.",
    advanced=True,
)
GROUPED = kinds.VectorOutput(
    "OUTPUT", "Grouped", "The input with a field 'group'.", optional=False, argument="grouped"
)
ENTRIES = kinds.VectorOutput(
    "OUTPUT_TABLE",
    "Entries",
    "Every distinct entry with its group and thickness, the thickest first.",
    by_default=True,
    argument="entries",
)


@algorithm(
    "Group classes",
    Group.PREPARE,
    keywords="lithology, description, hydrofacies, reclassify, uscs, merge, logs",
    takes=[LOGS, FIELD, RULES, VALUE_FIELD, PROPOSE_REST, WORDS, inputs.ENCODING],
    gives=[GROUPED, ENTRIES, outputs.report("The groups, and the distributions of the value.")],
    positional=("table", "field", "rules"),
)
def group_classes(run: Run) -> None:
    """Reduces drillers' descriptions or codes to a few classes, such as clay, sand and gravel.

    With no rules, each entry is grouped by its main soil or rock: "sandy CLAY with gravel" is
    clay. English, German, Dutch, French and Spanish, USCS symbols and Dutch codes are known. The
    result is your table with a field 'group', for 'Boreholes to points' or for mapping.

    That is a proposal: check it in the table of entries, change what you disagree with, and give
    that table back as the rules. What matches nothing stays unknown, and the log lists it.

    With a measured value, such as log K, classes that it cannot tell apart are merged.
    """
    field, feedback = run[FIELD], run.feedback
    logs = whole_table(run[LOGS], field, feedback)
    rules, words = (
        whole_table(run[one], "", feedback) if run.given(one) else None for one in (RULES, WORDS)
    )
    found = grouping.group_classes(
        logs, field, rules, words, run[VALUE_FIELD], run[PROPOSE_REST], feedback
    )
    table, run.summary = found.table, str(found)
    crs = run.reader.systems.parse(table.crs) if table.crs else None
    run.save_points(GROUPED, own_places(table, feedback), output_columns(table, feedback), crs)
    run.save_table(ENTRIES, found.columns)
    run.save_report(lambda: grouping_report(found, field))
