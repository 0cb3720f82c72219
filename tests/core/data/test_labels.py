import pytest
from log_tables import Log

from transio.core.data.labels import (
    IGNORED,
    MISSING,
    LetterCase,
    TooManyClasses,
    classify,
    find_class,
)
from transio.core.data.legend import Legend
from transio.core.errors import TransioError


def test_spellings_merge_and_codes_stay_apart():
    positions, legend = classify(
        ["fine sand", "Fine  sand.", "ｆｉｎｅ sand", "2.1", "2.10"], "soil"
    )
    assert len(legend) == 3
    assert positions.tolist() == [2, 2, 2, 0, 1]


def test_na_is_missing_until_it_is_kept():
    log = Log()
    assert classify(["NA", "BX"], "unit", feedback=log.feedback)[0].tolist() == [MISSING, 0]
    assert "'not NA'" in log.warnings
    assert classify(["NA", "BX"], "unit", ["not NA"])[1].labels == ("BX", "NA")


def test_free_text_points_to_grouping():
    with pytest.raises(TooManyClasses, match="groupclasses"):
        classify([f"clay {number}" for number in range(30)], "description")


@pytest.mark.parametrize(
    "codes",
    [
        ["Sl", "SL", "sL"],
        ["Qa", "QA"],
        ["Qal", "QAL"],
        ["Ls2", "LS2"],
        ["mSfs", "MSFS"],
        ["a", "A"],
    ],
)
def test_short_codes_that_differ_in_case_stay_apart(codes):
    log = Log()
    positions, legend = classify([*codes, "Mo", f"{codes[0]} "], "soil", feedback=log.feedback)
    assert [legend.labels[at] for at in positions] == [*codes, "Mo", codes[0]]
    assert "LETTER_CASE" in log.warnings
    assert len(classify([*codes, "Mo"], "soil", case=LetterCase.IGNORED)[1]) == 2


@pytest.mark.parametrize(
    "spellings",
    [["Clay", "clay ", "CLAY", "CLay"], ["Ton", "TON"], ["no", "No"], ["Глина", "глина"]],
)
def test_a_word_in_two_cases_is_one_class(spellings):
    assert len(classify([*spellings, "sand"], "soil")[1]) == 2
    apart = classify([*spellings, "sand"], "soil", case=LetterCase.MATTERS)[1]
    assert len(apart) == len(spellings) + 1


def test_a_name_means_the_code_that_is_spelled_like_it():
    legend = Legend.from_labels(["Mo", "QA", "Qa"])
    assert [find_class(name, legend) for name in ("Qa ", "QA", "mo", 3)] == [2, 1, 0, 2]
    with pytest.raises(TransioError, match="could be 'QA', 'Qa'"):
        find_class("qa", legend)
    assert classify(["Qa", "QA", "Mo"], "unit", ["QA", "mo"])[0].tolist() == [0, IGNORED, IGNORED]
    with pytest.raises(TransioError, match="no class 'MO'"):
        classify(["Mo", "MO"], "unit", legend=legend)


def test_a_void_code_is_no_class_until_it_is_kept():
    assert classify([1, 2, -9999.0, 999], "cover")[0].tolist() == [0, 1, MISSING, 2]
    assert classify([1, 2, -9999.0], "cover", ["not -9999"])[1].codes == (-9999, 1, 2)
    assert classify([1, 0, -1], "cover")[1].codes == (-1, 0, 1)
