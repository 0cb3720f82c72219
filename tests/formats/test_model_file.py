import json
from pathlib import Path

import numpy as np
import pytest
from chains import chain

from transio.core.errors import TransioError
from transio.formats.model_file import model_from_text, model_to_text, read_model, write_model

STORED = Path(__file__).parents[1] / "stored"
PARTED = (STORED / "2/zones.json").read_text(encoding="utf-8")


def test_one_version_is_written():
    model = model_from_text(PARTED)
    assert json.loads(model_to_text(model)) == json.loads(PARTED)
    assert json.loads(model_to_text(model.whole))["version"] == 2


@pytest.mark.parametrize("form", ["coregionalization", "per_class", "table", "truncated_gaussian"])
def test_a_part_can_have_any_form_and_changes_unit_with_the_whole(form):
    whole = read_model(STORED / f"1/{form}.json")
    parted = type(model_from_text(PARTED))(whole, {"a <b>": whole})
    part = model_from_text(model_to_text(parted)).scaled(2, "ft").parts["a <b>"]
    lag = np.array([3.0, -2, 1][: whole.ndim])
    np.testing.assert_allclose(part.t(2 * lag), whole.t(lag), atol=1e-6)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda file: file.update(version=3), "Update Transio"),
        (lambda file: file["by_part"][1].update(name="BOG"), "same name"),
        (lambda file: file["by_part"][1].update(name="bog"), "one name twice"),
        (lambda file: file["by_part"][0]["classes"][0].update(code=9), "codes of the whole"),
        (lambda file: file["by_part"][1].update(azimut=3), r"by_part\[1\].azimut"),
    ],
)
def test_a_bad_edit_is_named(edit, message):
    file = json.loads(PARTED)
    edit(file)
    with pytest.raises(TransioError, match=message):
        model_from_text(json.dumps(file))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (" ", "is empty"),
        (PARTED.replace('"proportion": 1}', '"proportion": 1},'), "no comma before"),
        ("// mine\n" + PARTED, "no comments"),
        (PARTED.replace('"version": 2', '"version": "2"'), "without quotes"),
    ],
    ids=range(4),
)
def test_common_slips_are_explained(text, message):
    with pytest.raises(TransioError, match=message):
        model_from_text(text)


def test_parts_do_not_go_to_tprogs(tmp_path):
    with pytest.raises(TransioError, match="cannot hold zones"):
        write_model(model_from_text(PARTED), tmp_path / "model.par")


def test_contacts_keep_their_way_when_the_lengths_are_edited():
    model = chain("cyclic")
    file = json.loads(model_to_text(model))
    for axis in file["axes"].values():
        axis["mean_lengths"] = [2 * length for length in axis["mean_lengths"]]
    np.testing.assert_allclose(model_from_text(json.dumps(file)).rates, model.rates / 2, rtol=1e-4)
