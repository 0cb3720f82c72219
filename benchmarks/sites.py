"""A way into the middle of a run, for what measures or tests the core on a study's data."""

from typing import Any, Callable

from transio import scripting as ts
from transio.algorithms.declaration import inputs, outputs
from transio.algorithms.declaration.algorithm import Group, Returns, algorithm
from transio.algorithms.declaration.run import Run
from transio.scripting.support.calls import function_of


def within_run(work: Callable[[Run], Any], study: ts.Study, model: Any = None, **named: Any) -> Any:
    """What `work` makes of a run that takes all of the study, and may write one raster."""
    made = []
    declared = algorithm(
        "Trial",
        Group.START,
        takes=[one.but(optional=True) for one in inputs.AUTOMATIC_SITE],
        gives=[outputs.REALIZATIONS],
        positional=("study", "model"),
        returns=Returns.NAMED_MAPS,
    )(lambda run: made.append(work(run)))
    function_of(declared, __name__)(study, model, feedback=ts.SILENT, **named)
    return made[0]
