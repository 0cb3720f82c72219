"""Colors for classes: those expected of sand, clay or water, and clear ones for the rest."""

from __future__ import annotations

import colorsys
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from functools import cache

import numpy as np

_PALETTE = (
    "#e69f00", "#56b4e9", "#009e73", "#cc79a7", "#f0e442", "#0072b2",
    "#d55e00", "#8c6d46", "#7b52ab", "#a6d96a", "#666666", "#f4b6a6",
)  # fmt: skip
# For a name that suggests nothing, beside those that do: none reads as water, woods or sand.
_NEUTRAL = (
    "#cc79a7", "#7b52ab", "#8c6d46", "#666666", "#f4b6a6", "#c9b3e0", "#7a2f55", "#d9d9d9",
    "#a84fc0", "#43305c", "#9c8585", "#f0c8e8",
)  # fmt: skip
# Nouns in English, Dutch, German, French, Spanish and Portuguese, without accents.
_MATERIALS = {
    "#f2d95c": "sand zand sable arena areia dune beach arenosol",
    "#e8923a": "gravel grind kies gravier grava cascalho cobble pebble boulder",
    "#5b9279": "clay klei ton argile arcilla argila",
    "#bcc98a": "silt schluff limon limo silte loess loss",
    "#b98d5f": "loam leem lehm cambisol braunerde",
    "#5e3c28": "peat veen torf tourbe turba turfa gyttja organic histosol chernozem",
    "#9b8bb4": "till diamict diamicton moraine keileem geschiebemergel",
    "#7a6652": "mud muck topsoil",
    "#a8a8a8": "fill anthropogenic made concrete asphalt road impervious",
    "#b5636f": "rock bedrock fels roche roca rocha",
    "#d9b36c": "sandstone zandsteen sandstein gres arenisca arenito",
    "#6f7f8c": "shale mudstone claystone siltstone schalie tonstein lutita",
    "#8fc7dd": "limestone kalksteen kalkstein calcaire caliza calcario dolomite",
    "#e3ecd5": "chalk krijt kreide craie marl mergel marne",
    "#c9743f": "conglomerate breccia",
    "#e58f9f": "granite granit granito gneiss",
    "#5c4a72": "basalt lava",
    "#2b2b2b": "coal lignite bruinkool kohle charbon burnt burned",
    "#3d85c6": "water waterbody lake river sea ocean pond reservoir wasser gewasser eau agua",
    "#6fb7b0": "wetland marsh swamp bog fen mangrove moeras sumpf marais humedal",
    "#2e7d32": "forest woodland wood tree conifer coniferous deciduous evergreen broadleaf "
    "plantation orchard vegetation bos wald foret bosque floresta",
    "#a5d16c": "grass grassland meadow pasture prairie herbaceous rangeland savanna lawn gras "
    "grasland weide wiese grunland pradera pasto pastizal pastagem",
    "#8a9a3b": "shrub shrubland scrub heath heathland heide lande matorral",
    "#e6c78a": "crop cropland arable tillage farmland agriculture agricultural cultivated akker "
    "acker ackerland cultivo",
    "#cc3d3d": "urban built building settlement developed residential industrial city town "
    "bebouwing siedlung urbain urbano",
    "#cfc3b0": "bare barren desert",
    "#e8f3fa": "snow ice glacier cloud",
}
_HUES = {
    "#c8372d": "red reddish rood rode rot roter rouge rojo roja vermelho",
    "#e8862a": "orange",
    "#f0d93a": "yellow yellowish geel gele gelb gelber jaune amarillo amarelo",
    "#3f9b46": "green greenish groen groene grun gruner vert verte verde",
    "#3572c6": "blue bluish blauw blauwe blau blauer bleu bleue azul",
    "#7b52ab": "purple violet",
    "#f0a0b8": "pink",
    "#85562f": "brown brownish bruin bruine braun brauner brun marron",
    "#8e8e8e": "gray grey grijs grijze grau grauer gris cinza",
    "#222222": "black zwart zwarte schwarz schwarzer noir negro preto",
    "#f4f4f0": "white wit witte weiss weisser blanc blanco branco",
}
_COLOR_OF, _HUE_OF = (
    {word: color for color, words in table.items() for word in words.split()}
    for table in (_MATERIALS, _HUES)
)
# What follows one of these describes a lesser part: "clay with sand", "sand, some gravel".
_LESSER = re.compile(r"[,;(/&+]|\b(?:with|and|over|met|mit|avec|con|com)\b")
# Words that name what a class is not, or only where it lies: "non-forest", "river terrace".
_MISLEADING = re.compile(
    r"\b(?:non|not|no|sans|sin|kein|geen) \w+"
    r"|\b(?:water|lake|river|sea|ice|reservoir) (?!bod|course|\d|\w\b)(?=\w)"
)
# German and Dutch join these to their noun: "Feinsand", "naaldbos".
_JOINED = re.compile(r"\b(?:fein|mittel|grob|nadel|laub|misch|naald|loof|zee|rivier)(?=\w{3})")
_TINT = 0.7  # the say of "red" in the color of "red sandstone"
# The least distance in RGB, from 0 to 255, at which two patches of a map read as two classes.
_APART = 42.0


def default_color(position: int) -> str:
    """A color that stands apart from those of earlier positions."""
    if position < len(_PALETTE):
        return _PALETTE[position]
    hue = position * 0.61803 % 1
    return _text(colorsys.hls_to_rgb(hue, (0.35, 0.55, 0.75)[position % 3], 0.6))


def expected_color(label: str) -> str | None:
    """The color of the material or land cover that a label names, or the color that it names.

    The last noun of the main part decides, as in English logs. A color in that part tints it.

    >>> expected_color("Silty CLAY, with sand") == expected_color("klei") != expected_color("sand")
    True
    """
    plain = unicodedata.normalize("NFKD", label.casefold())
    plain = "".join(letter for letter in plain if not unicodedata.combining(letter))
    plain = _JOINED.sub("", _MISLEADING.sub("", re.sub(r"[\s_-]+", " ", plain)))
    for part in _LESSER.split(plain):
        if color := _last(part, _COLOR_OF):
            hue = _last(part, _HUE_OF) or color
            return _text(np.array([_TINT, 1 - _TINT]) @ _rgb([hue, color]) / 255)
    return _last(plain, _HUE_OF)


def colors_for(labels: Sequence[str]) -> tuple[str, ...]:
    """A color a label. Kinds of one material get shades of its color, and no two are alike."""
    expected = [expected_color(label) for label in labels]
    if not any(expected):
        return tuple(map(default_color, range(len(labels))))
    chosen: dict[int, str] = {}
    # Each material's shortest label ("sand" before "fine sand") gets its very color.
    by_length = sorted(range(len(labels)), key=lambda place: len(labels[place]))
    for place in by_length:
        if (color := expected[place]) and color not in chosen.values():
            chosen[place] = color
    for place in sorted(set(by_length) - set(chosen), key=lambda at: (not expected[at], at)):
        candidates, rgb = _shades((color,) if (color := expected[place]) else _NEUTRAL)
        gaps = np.linalg.norm(rgb[:, None] - _rgb(list(chosen.values())), axis=2)
        chosen[place] = candidates[int(np.minimum(gaps.min(axis=1), _APART).argmax())]
    return tuple(chosen[place] for place in range(len(labels)))


def _last(text: str, colors: Mapping[str, str]) -> str | None:
    words = reversed(re.findall(r"[a-z]+", text))
    return next(
        filter(None, (colors.get(w) or colors.get(w.removesuffix("s")) for w in words)), None
    )


@cache
def _shades(colors: tuple[str, ...]) -> tuple[list[str], np.ndarray]:
    """The colors, and then lighter, darker and duller ones of the same hues, the nearest first."""
    tones = [colorsys.rgb_to_hls(*rgb) for rgb in _rgb(colors) / 255]
    steps = np.arange(0, 0.8, 0.01 * len(colors))
    shades = [
        _text(colorsys.hls_to_rgb(hue, lightness + change, saturation * vivid))
        for vivid in (1, 0.75, 0.55, 0.4)
        for change in np.transpose([steps, -steps]).ravel()
        for hue, lightness, saturation in tones
        if 0.12 < lightness + change < 0.9
    ]
    return shades, _rgb(shades)


def _rgb(colors: Sequence[str]) -> np.ndarray:
    return np.array([list(bytes.fromhex(color[1:])) for color in colors], dtype=float)


def _text(shares: Iterable[float]) -> str:
    return "#" + "".join(f"{round(255 * part):02x}" for part in shares)
