import itertools

import numpy as np
import pytest

from transio.core.stratigraphy.order import Columns, sequence, shown_order, stated_order


def columns(logs, letters):
    holes = np.repeat(np.arange(len(logs)), list(map(len, logs)))
    classes = np.array([letters.index(one) for one in "".join(logs)])
    return Columns(
        holes, classes, np.concatenate([np.arange(len(one)) for one in logs]), len(letters)
    )


def spelled(order, letters):
    return ["".join(letters[one] for one in unit) for unit in order]


def beds(random, letters, count):
    return "".join(
        str(one) * int(random.integers(1, 6)) for one in random.choice(list(letters), count)
    )


@pytest.mark.parametrize("seed", range(5))
def test_the_sequence_contradicts_no_more_holes_than_the_best_of_all(seed):
    random = np.random.default_rng(seed)
    logs = ["".join(one for one in "dbeac" if random.random() < 0.7) + "c" for _ in range(25)]
    found = columns([*logs, "cab", "ed"], "abcde")

    def against(order):
        return np.tril(found.votes[np.ix_(order, order)]).sum()

    assert against(sequence(found)) == min(map(against, itertools.permutations(range(5))))


def test_stated_classes_keep_their_order_against_the_logs():
    assert sequence(columns(["abc"] * 3, "abc"), [2, 1]) == [0, 2, 1]


@pytest.mark.parametrize("seed", range(5))
def test_a_contact_misplaces_the_least_length(seed):
    random = np.random.default_rng(seed)
    logs = [beds(random, "ab", 5) for _ in range(8)]
    found = columns(logs, "ab")
    below = found.below(found.classes == 1, 1)
    least = [min(one[:at].count("b") + one[at:].count("a") for at in range(40)) for one in logs]
    assert np.bincount(found.holes, below != found.classes).tolist() == least


@pytest.mark.parametrize("seed", range(5))
def test_units_never_rise_down_a_hole(seed):
    random = np.random.default_rng(seed)
    found = columns([beds(random, "abcd", 6) for _ in range(20)], "abcd")
    rises = np.diff(found.units(((2,), (0, 3), (1,)))) < 0
    assert not rises[np.diff(found.holes) == 0].any()


def test_a_cover_and_a_basement_are_found_around_interbedded_classes():
    random = np.random.default_rng(0)
    logs = ["ff" + beds(random, "cs", 6) + "r" * (8 * (hole % 2)) for hole in range(30)]
    logs[0] = "ffccrccss"  # a boulder
    assert spelled(shown_order(columns(logs, "cfrs")), "cfrs") == ["f", "cs", "r"]


@pytest.mark.parametrize("count", [2, 3, 8])
@pytest.mark.parametrize("seed", range(8))
def test_beds_in_random_order_show_none(seed, count):
    random = np.random.default_rng(seed)
    assert shown_order(columns([beds(random, "abc", count) for _ in range(40)], "abc")) == ()


def test_four_holes_prove_no_order_and_five_do():
    assert shown_order(columns(["aabb"] * 4, "ab")) == ()
    assert shown_order(columns(["aabb"] * 5, "ab")) == ((0,), (1,))


def test_a_unit_that_one_hole_reaches_counts_where_the_field_names_units():
    assert spelled(shown_order(columns(["aabb"] * 6 + ["abbc"], "abc")), "abc") == ["a", "b", "c"]


def test_classes_that_lie_side_by_side_are_one_unit():
    assert spelled(shown_order(columns(["fgg", "fss"] * 5, "fgs")), "fgs") == ["f", "gs"]


@pytest.mark.parametrize(
    ("stated", "expected"), [("r", ["cfs", "r"]), ("f", ["f", "crs"]), ("fr", ["f", "cs", "r"])]
)
def test_the_classes_that_an_order_leaves_out_go_where_the_logs_have_them(stated, expected):
    order = stated_order(columns(["fcsr", "fscr"], "cfrs"), ["cfrs".index(one) for one in stated])
    assert spelled(order, "cfrs") == expected


def test_thin_rock_over_clay_is_a_boulder_and_thick_rock_is_bedrock():
    units = columns(["ccrrcrrr", "ccrrrrrcr"], "cr").units(((0,), (1,)))
    assert "".join("cr"[unit] for unit in units) == "cccccrrr" + "ccrrrrrrr"
