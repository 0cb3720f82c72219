import csv

import numpy as np
import pandas
import pytest
from qgis_harness import Failed, point_layer

from transio import scripting as ts

LOGS = """hole,x,y,z,from,to,description
A,0,0,100,0,4,"brown sandy CLAY, stiff"
A,0,0,100,4,12,loose grey silty fine SAND
A,0,0,100,12,20,"dense sandy GRAVEL, a few cobbles"
B,90,0,102,0,6,"Brown  sandy CLAY, stiff"
B,90,0,102,6,9,=<b>hard & blue</b>
B,90,0,102,9,10,
"""


@pytest.fixture
def logs(tmp_path):
    (tmp_path / "logs.csv").write_text(LOGS)
    return tmp_path / "logs.csv"


def groups(result):
    return [row["group"] or None for row in result.rows()]


def test_the_proposal_can_be_edited_and_given_back(run, logs, tmp_path):
    given, table = {"INPUT": logs, "FIELD": "description"}, tmp_path / "entries.csv"
    first = run("groupclasses", **given, OUTPUT_TABLE=table, OUTPUT_HTML=True, worker=True)
    assert groups(first) == ["clay", "sand", "gravel", "clay", None, None]
    assert "hard & blue</b>' (thickness 3)" in first.warnings and "<b>" not in first.text()
    with table.open(newline="") as file:
        rows = list(csv.reader(file))
    assert [float(row[2]) for row in rows[1:]] == [10, 8, 8, 3]
    rows[-1][1], rows[2][1], rows[3][1] = "rock", "Coarse", "coarse"
    with (tmp_path / "edited.csv").open("w", newline="", encoding="utf-16") as file:
        csv.writer(file, delimiter=";").writerows(rows)
    second = run("groupclasses", **given, RULES=tmp_path / "edited.csv")
    assert groups(second) == ["clay", "Coarse", "Coarse", "clay", "rock", None]
    script = ts.group_classes(logs, "description", tmp_path / "edited.csv", feedback=ts.SILENT)
    grouped = script.tables["grouped"]["group"]  # pandas 3 holds a missing text as NaN
    assert grouped.astype(object).where(grouped.notna(), None).tolist() == groups(second)
    points = run("boreholes", INPUT=second["OUTPUT"], FIELD="group", STEP=1).rows()
    assert len(points) == 29


def test_rules_alone_place_entries_unless_the_rest_is_asked_for(run, logs, tmp_path):
    (tmp_path / "rules.csv").write_text("*gravel*,coarse\n*sand,coarse\n")
    given = {"INPUT": logs, "FIELD": "description", "RULES": tmp_path / "rules.csv"}
    assert groups(run("groupclasses", **given))[:3] == [None, "coarse", "coarse"]
    assert groups(run("groupclasses", **given, PROPOSE_REST=True))[:2] == ["clay", "coarse"]
    (tmp_path / "words.csv").write_text("word,group\nhard,rock\n")
    more = run("groupclasses", INPUT=logs, FIELD="description", WORDS=tmp_path / "words.csv")
    assert groups(more)[4] == "rock"


def test_a_measured_value_merges_the_classes_that_it_cannot_tell_apart(run):
    generator, names = np.random.default_rng(1), np.repeat(["Fm", "Sh", "Gp", "St"], 30)
    k = 10 ** generator.normal(np.repeat([-8, -4.1, -2, -4], 30), 0.5)
    points = point_layer(generator.random((120, 2)), facies=names, k=k, group=range(120))
    result = run("groupclasses", INPUT=points, FIELD="facies", VALUE_FIELD="k", OUTPUT_HTML=True)
    assert groups(result)[::30] == ["Fm", "Sh + St", "Gp", "Sh + St"]
    assert "log10 k" in result.text() and result.layer().isSpatial()
    assert [row["group_old"] for row in result.rows()] == list(range(120))
    with pytest.raises(Failed, match="must hold numbers"):
        run("groupclasses", INPUT=points, FIELD="facies", VALUE_FIELD="facies")


@pytest.mark.figures
@pytest.mark.parametrize("name", ["bungendore", "scott"])
def test_drillers_descriptions_are_placed(run, data, name):
    path = data / f"{name}_boreholes" / "intervals.csv"
    found = pandas.Series(groups(run("groupclasses", INPUT=path, FIELD="description")))
    logs = pandas.read_csv(path)
    thickness = logs.to_m - logs.from_m
    placed = thickness[found.notna()].sum() / thickness.sum()
    # The sets' own classes, which are model-labelled, count silt and topsoil as clay.
    same = found.replace({"silt": "clay", "topsoil": "clay"}) == logs["class"]
    print(f"{name}: {placed:.1%} placed, {thickness[same].sum() / thickness.sum():.1%} the same")
    assert placed >= 0.9
