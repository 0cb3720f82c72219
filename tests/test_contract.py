"""What was released keeps working: ids, parameters, choices, outputs and Python signatures."""

from pathlib import Path

import api_reference
import contract
import reference

from transio import scripting
from transio.provider.compat import OPTIONAL

PROMISED = set((Path(__file__).parent / "contract.txt").read_text(encoding="utf-8").splitlines())


def test_the_contract_holds_and_is_written_down(qgis):
    lines = {*contract.toolbox_lines(reference.own_algorithms()), *contract.python_lines(scripting)}
    assert not sorted(PROMISED - lines), "This breaks users' models or programs."
    assert not sorted(lines - PROMISED), "Run `make reference`. A new parameter must be optional."


def test_the_reference_is_current(qgis):
    page = (reference.ROOT / "docs" / "algorithms.md").read_text(encoding="utf-8")
    assert page == reference.page(reference.own_algorithms()), "Run `make reference`."


def test_the_python_reference_is_current():
    page = (reference.ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    assert page == api_reference.page(scripting), "Run `make reference`."
    stub = (reference.ROOT / "scripting" / "functions.pyi").read_text(encoding="utf-8")
    assert stub == api_reference.stub(scripting), "Run `make reference`."


def test_a_model_of_the_first_release_lacks_no_required_parameter(qgis):
    """The model builder calls a step invalid without one, even if that has a default."""
    listed = (Path(__file__).parent / "inputs" / "released" / "parameters.txt").read_text()
    required = []
    for name, *released in map(str.split, listed.splitlines()):
        algorithm = qgis.processingRegistry().algorithmById(name)
        for parameter in algorithm.parameterDefinitions():
            if parameter.name() not in released and not parameter.flags() & OPTIONAL:
                required.append(f"{name} {parameter.name()}")
    assert not required
