"""Classes get the colors that people expect, and can be told apart."""

import colorsys
import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from transio.core.data.colors import colors_for, default_color, expected_color
from transio.core.data.legend import Legend


def rgb(color):
    return np.array(list(bytes.fromhex(color[1:])), float)


def hue(color):
    return 360 * colorsys.rgb_to_hls(*rgb(color) / 255)[0]


def test_sand_is_yellow_water_blue_forest_green_and_peat_dark():
    sand, water, forest, peat = colors_for(["Sand", "open water", "Forêt", "veen"])
    assert 40 < hue(sand) < 65
    assert 190 < hue(water) < 240
    assert 90 < hue(forest) < 150
    assert rgb(peat).max() < 110


@pytest.mark.parametrize(
    ("label", "noun"),
    [
        ("sandy clay", "clay"),
        ("CLAY, sandy", "clay"),
        ("clay with sand", "clay"),
        ("sand and gravel", "sand"),
        ("clay loam", "loam"),
        ("fine_sands", "sand"),
        ("grey, fine sand", "sand"),
    ],
)
def test_the_main_noun_decides(label, noun):
    assert expected_color(label) == expected_color(noun) is not None


def test_a_word_within_a_word_is_no_material():
    assert colors_for(["thousand", "Portland", "Clayton"]) == tuple(map(default_color, range(3)))


def test_kinds_of_sand_are_shades_that_stand_apart():
    colors = colors_for(["coarse sand", "fine sand", "sand", "unit A", "unit B", "gravel"])
    assert colors[2] == expected_color("sand")
    assert all(abs(hue(color) - hue(colors[2])) < 3 for color in colors[:2])
    assert min(np.linalg.norm(rgb(a) - rgb(b)) for a, b in itertools.combinations(colors, 2)) > 40


@pytest.mark.slow
@given(st.lists(st.tuples(st.sampled_from(["sand", "peat", "ice", ""]), st.text()), max_size=40))
def test_no_two_classes_share_a_color(parts):
    colors = colors_for([" ".join(part) for part in parts])
    assert len(set(colors)) == len(parts)


def test_colors_do_not_make_classes_differ():
    legend = Legend.from_labels(["clay", "sand"])
    assert replace(legend, colors=("#000000", "#ffffff")) == legend
    assert replace(legend, labels=("clay", "silt")) != legend


def is_blue(color):
    red, green, blue = rgb(color)
    return blue > red + 25 and blue > green > red


def is_green(color):
    red, green, blue = rgb(color)
    return green > max(red, blue) + 10


def test_of_land_covers_only_water_is_blue_and_only_plants_are_green():
    labels = [
        "Water", "Developed", "Barren", "Forest", "Shrubland", "Herbaceous", "Cultivated",
        "non-forest", "river terrace", "lake deposits", "other", "Nadelwald", "water bodies",
    ]  # fmt: skip
    colors = dict(zip(labels, colors_for(labels)))
    assert [label for label in labels if is_blue(colors[label])] == ["Water", "water bodies"]
    green = [label for label in labels if is_green(colors[label])]
    assert green == ["Forest", "Shrubland", "Herbaceous", "Nadelwald"]


def test_a_color_in_the_name_is_kept():
    red, blue, black, green = colors_for(["Red Sandstone", "blue clay", "Black soil", "green"])
    assert hue(red) < 20 and is_blue(blue) and rgb(black).max() < 60 and is_green(green)


def test_the_last_of_many_forests_is_still_green():
    colors = colors_for([f"forest {number}" for number in range(14)])
    assert all(map(is_green, colors)) and len(set(colors)) == 14
