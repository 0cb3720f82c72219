"""Where to sample or drill next."""

from __future__ import annotations

from ..core.errors import TransioError
from ..core.workflows import next_samples as workflow
from ..formats.finished_map import read_finished_map
from .declaration import inputs, kinds, options
from .declaration.algorithm import Group, Returns, algorithm
from .declaration.run import Run

COUNT = kinds.Integer(
    "COUNT",
    "Number of places",
    f"Up to {workflow.MOST_RANKED:,} are ranked; a random sample may have more.",
    default=20,
    minimum=1,
    maximum=100_000,
)
PURPOSE = kinds.Choice(
    "PURPOSE",
    "Purpose",
    "Places that improve a map lie where it is in doubt, so they cannot tell how good it is. That "
    "takes a random sample.",
    options={
        "improve": "Improve the map: the places that teach the most",
        "validate": "Validate the map: a random sample within each class",
    },
)
ACCESSIBLE = kinds.Area(
    "ACCESSIBLE",
    "Where one may go",
    "Polygons in which the places must lie. The whole map still counts in what they teach.",
)
CLASSES = kinds.Texts(
    "CLASSES", "Classes that matter", "Such as: peat, clay. If empty, all matter alike."
)
DEPTH_OF = kinds.Text(
    "DEPTH_OF", "3D: class whose depth matters", "Such as rock. Only its top then counts."
)
_CHANGED: dict[str, dict[str, object]] = {
    inputs.INPUT.name: {"optional": True},
    inputs.FIELD.name: {"optional": True},
    inputs.INPUT_RASTER.name: {
        "label": "Map to validate, or class raster with gaps",
        "help": "Without points, a finished map of classes or probabilities to draw a random "
        "sample of. With points, a raster of classes whose gaps are to be filled.",
    },
}
SITE = [one.but(**_CHANGED.get(one.name, {})) for one in inputs.AUTOMATIC_SITE]
PLACES = kinds.VectorOutput(
    "OUTPUT",
    "Places to sample",
    "In the order of 'rank'. To improve the map, each has its 'gain', the share of the variance "
    "that it is expected to remove after those before it, and the 'total_gain' so far. To validate "
    "it, each has its 'predicted' class, and as 'weight' the area that it stands for.",
    optional=False,
    geometry=kinds.Geometry.POINTS,
)


@algorithm(
    "Where to sample next",
    Group.START,
    keywords="sampling design, infill, drill, borehole, pit, survey, stratified random, campaign",
    takes=[
        *SITE[:2], COUNT, PURPOSE, ACCESSIBLE, CLASSES, DEPTH_OF, *SITE[2:],
        options.SEED, inputs.THREADS,
    ],
    gives=[PLACES],
    positional=("study", "count"),
    returns=Returns.LAYER,
)  # fmt: skip
def next_samples(run: Run) -> None:
    """Ranks the places where new samples or boreholes would teach the most.

    It takes the inputs of 'Map classes'. A place ranks high if its class is in doubt, and would
    settle much doubt around it. Each allows for those before it, so the first ten are the best
    ten. With boreholes, a place is a vertical hole through the whole grid.

    It can also draw a stratified random sample of the map, for 'Validate a map'.
    """
    site, count, accessible, seed = run.site, run[COUNT], run[ACCESSIBLE], run[options.SEED]
    if run[PURPOSE] == "improve":
        matters = run[CLASSES], run[DEPTH_OF]
        plan = workflow.most_informative(site, count, accessible, *matters, seed, run.workers)
    elif run[CLASSES] or run[DEPTH_OF]:
        raise TransioError(
            f"A random sample is of all classes. Leave {run.label(CLASSES)} and "
            f"{run.label(DEPTH_OF)} empty."
        )
    else:
        source = (
            read_finished_map(run[inputs.INPUT_RASTER], run.feedback)
            if site.raster and site.points is None
            else workflow.finished_map(site, run.workers)
        )
        plan = workflow.stratified(site, source, count, accessible, seed)
    run.tell(plan.summary)
    run.save_points(PLACES, plan.places, plan.columns)
