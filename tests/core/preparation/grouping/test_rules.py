import pytest

from transio.core.errors import TransioError
from transio.core.feedback import SILENT
from transio.core.preparation.grouping.rules import apply_rules


def groups(rules, entries):
    found = apply_rules(rules, entries, SILENT)
    return [found[entry][0] if entry in found else None for entry in entries]


def test_an_entry_beats_patterns_and_the_first_pattern_the_others():
    rules = [
        ("*clay*", "fine"),
        ("/^s[wp]$/", "coarse"),
        ("*sand*", "coarse"),
        ("Clayey  SAND", "mixed"),
    ]
    entries = ["sandy CLAY", "clayey sand", "SP", "fine sand [wet]", "peat"]
    assert groups(rules, entries) == ["fine", "mixed", "coarse", "coarse", None]


def test_an_entry_that_looks_like_a_pattern_or_a_number_is_only_itself():
    rules = [("?", ""), ("2.10", "a"), ("3.0", "b"), ("'=x", "c")]
    assert groups(rules, ["?", "K", "2.1", "2.10", "3", "=x"]) == ["", None, None, "a", "b", "c"]


def test_bad_rules_are_named():
    with pytest.raises(TransioError, match="both 'a' and 'b'"):
        groups([("till", "a"), ("Till", "b")], ["till"])
    with pytest.raises(TransioError, match="no regular expression"):
        groups([("/(/", "a")], ["x"])


def test_letter_case_matters_only_where_it_tells_codes_apart():
    rules = [("Sl", "sand"), ("SL", "loam"), ("mo", "peat")]
    found = apply_rules(rules, ["Sl", "SL", "sL", "Mo"], SILENT)
    groups = {entry: group for entry, (group, _) in found.items()}
    assert groups == {"Sl": "sand", "SL": "loam", "Mo": "peat"}
