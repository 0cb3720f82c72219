"""What holds for every declared algorithm, and between the two doors."""

import dataclasses
import inspect
import pickle
import re

import pytest

from transio import scripting as ts
from transio.algorithms.declaration import inputs, kinds
from transio.algorithms.declaration.algorithm import catalog
from transio.core.preparation.site import Site
from transio.provider.compat import ADVANCED

STUDY = {field.name: field.default for field in dataclasses.fields(ts.Study)}
each_algorithm = pytest.mark.parametrize("algorithm", catalog().values(), ids=catalog())
# They say where a script's results and messages go, and which machines do the work.
SCRIPTS_OWN = {"study", "output", "feedback", "client"}


@each_algorithm
def test_whatever_one_door_takes_the_other_does(qgis, algorithm):
    dialog = qgis.processingRegistry().algorithmById(f"transio:{algorithm.id}")
    function = getattr(ts, algorithm.function)
    arguments = set(inspect.signature(function).parameters)
    counted = re.search(r"these count: ([^.]*)\.", " ".join(function.__doc__.split()))
    fields = set(counted[1].split(", ")) if counted else set()
    assert fields <= set(STUDY)
    twins = {name: one.key for name, one in algorithm.parameters.items()}
    for bundle in algorithm.takes:
        twins.update({part.name: bundle.key for part in getattr(bundle, "parts", ())})
    twins[inputs.MORE_RASTERS.name] = "realizations"
    shown = [one.name() for one in dialog.parameterDefinitions() if not one.isDestination()]
    switches = {one.key for one in algorithm.gives} - {twins[name] for name in shown}
    assert {twins[name] for name in shown} == (arguments | fields) - SCRIPTS_OWN - switches
    assert {one.name() for one in dialog.outputDefinitions()} == set(algorithm.outputs)


@each_algorithm
def test_help_explains_every_argument(algorithm):
    function = getattr(ts, algorithm.function)
    for name in inspect.signature(function).parameters:
        assert re.search(rf"\n  {name}: \S+ \S+ \S+", function.__doc__), name
    assert pickle.loads(pickle.dumps(function)) is function


@each_algorithm
def test_no_name_is_declared_twice_or_misspelt(algorithm):
    names = [one.name for one in (*algorithm.takes, *algorithm.gives)]
    assert len(set(names)) == len(names)
    known = {field.name for field in dataclasses.fields(Site)}
    known |= {one.site for one in (*inputs.AS_TABLE, inputs.TARGET_CRS)}  # the door's to use
    assert {one.site for one in algorithm.takes if one.site} <= known
    for one in algorithm.parameters.values():
        if isinstance(one, (kinds.Field, kinds.Fields, kinds.Band)):
            assert one.parent in algorithm.parameters


def test_a_study_has_each_input_of_a_site_with_its_default_and_its_help():
    declared = {one.key: one.default for one in inputs.AUTOMATIC_SITE if one.key != "model"}
    assert declared == STUDY
    assert all(f"\n  {name}: " in ts.Study.__doc__ for name in STUDY)


@pytest.mark.parametrize("name", ["mapclasses", "simulateclasses"])
def test_the_front_doors_are_short_and_easily_found(qgis, name):
    dialog = qgis.processingRegistry().algorithmById(f"transio:{name}")
    assert sum(not one.flags() & ADVANCED for one in dialog.parameterDefinitions()) <= 10
    assert {"land cover", "lithology", "classify"} <= set(dialog.tags())
