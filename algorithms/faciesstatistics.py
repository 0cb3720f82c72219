"""Lengths of bodies, and their contacts."""

from __future__ import annotations

from ..core.errors import TransioError
from ..core.workflows.analysis import body_lengths, interval_lengths
from ..reports.facies import contact_table, facies_report, facies_table
from .declaration import inputs, kinds, options, outputs
from .declaration.algorithm import Group, algorithm
from .declaration.run import Run

LOGS = inputs.INPUT.but(
    label="Intervals or points", help="Logs of boreholes.", geometry=kinds.Geometry.TABLE
)
_OWN = {one.name: one for one in (LOGS, inputs.HOLE_FIELD.but(advanced=False))}
SAMPLES = [_OWN.get(one.name, one) for one in inputs.samples(optional=True)]
LENGTHS = kinds.VectorOutput(
    "OUTPUT", "Lengths", "A row for each direction and class.", optional=False, argument="lengths"
)
CONTACTS = kinds.VectorOutput(
    "OUTPUT_TABLE", "Contacts", "A row for each direction and contact.", argument="contacts"
)


@algorithm(
    "Facies statistics",
    Group.ANALYZE,
    keywords="thickness, mean length, embedded, ritzi, borehole, cycle",
    takes=[
        *SAMPLES,
        options.FROM_FIELD,
        options.TO_FIELD,
        options.ELEVATIONS,
        options.LONE_DEPTH,
        options.DEPTH_UNIT.but(advanced=True),
        inputs.INPUT_RASTER.but(help="In place of logs."),
        inputs.BAND,
        *inputs.PARTS,
        inputs.GROUND,
        inputs.TARGET_CRS,
    ],
    gives=[
        LENGTHS,
        CONTACTS,
        outputs.report("Lengths, histograms, contacts and recommended forms."),
    ],
)
def facies_statistics(run: Run) -> None:
    """Measures the proportions, lengths and contacts of classes along boreholes or a raster.

    Give a table of intervals with its hole, from and to fields, for exact lengths; or points
    along boreholes, with their Z; or a raster, which is read along its axes.

    The report has the lengths with and without the bodies that an end or a gap cuts, what
    follows what against chance, and the form and range that Ritzi's (2000) rules recommend.
    """
    if run.given(options.FROM_FIELD) or run.given(options.TO_FIELD):
        if run.given(inputs.INPUT_RASTER) or not run.given(LOGS):
            raise TransioError("From and to fields need a table of intervals, and no raster.")
        run.settle_crs([])  # intervals are measured without their places
        book, site = run.book(LOGS), run.site_without(LOGS)
        results, unit = interval_lengths(site, book, options.log_request(run)), run.feedback.unit
        name = f"{site.field} in {book.name}" if book.name else site.field
    else:
        results, unit, name = body_lengths(run.site), run.site.unit, run.site.name
    run.save_table(LENGTHS, facies_table(results))
    run.save_table(CONTACTS, contact_table(results))
    run.save_report(lambda: facies_report(results, name, unit))
