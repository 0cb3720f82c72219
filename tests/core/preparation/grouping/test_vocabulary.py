import pytest
from hypothesis import given
from hypothesis import strategies as st

from transio.core.preparation.grouping.descriptions import Word
from transio.core.preparation.grouping.vocabulary import Vocabulary

VOCABULARY = Vocabulary()


def groups(*entries, vocabulary=VOCABULARY):
    found = vocabulary.main_words(dict.fromkeys(entries, 1.0))
    return [found[entry] and found[entry].group for entry in entries]


@pytest.mark.parametrize(
    ("entry", "group"),
    [
        ("sandy CLAY with gravel", "clay"),
        ("SAND, clayey, yellow", "sand"),
        ("dark sandy clinker and limestone GRAVEL.", "gravel"),
        ("Firm brown chalk and flint gravelly SILT (OXFORD CLAY)", "silt"),
        ("BROWN CLAY W/ COBBLES", "clay"),
        ("trace gravel, soft grey clay", "clay"),
        ("thin sand lenses in blue clay", "clay"),
        ("firm becoming stiff clay", "clay"),
        ("fine to med sand", "sand"),
        ("Northampton Sand", "sand"),
        ("water loss, gravel", "gravel"),
        ("layers of cobble and tan clay", "gravel"),
        ("clay-bound gravel", "gravel"),
        ("fine quartz sand", "sand"),
        ("Claystones, silty", "rock"),
        ("banded_iron_formation", "rock"),
        ("top soil with cobbles", "topsoil"),
        ("Weathered grantie", "rock"),
        ("brown, moist, dense (SM)", "sand"),
        ("Zand, zwak siltig", "sand"),
        ("no recovery", ""),
        ("gravelly", None),
        ("hard and grey", None),
    ],
)
def test_the_main_soil(entry, group):
    assert groups(entry) == [group]


LANGUAGES = {
    "German": {
        "clay": ["Ton, Sand in dünnen Lagen, steif", "Ton mit wenig Sand", "sandiger Ornatenton"],
        "silt": ["Lösslehm, feinsandig", "LÖSS", "Löß", "Grobschluff mit Kies"],
        "sand": ["Feinsand, schluffig", "Fein- bis Mittelsand", "Tonlinsen in Kiessand"],
        "gravel": ["Kies mit viel Sand", "Grobkies mit wenig Sand", "Terrassenschotter"],
        "till": ["Geschiebemergel, Sandlinsen", "Grundmoraene"],
        "peat": ["Niedermoortorf, sandig"],
        "rock": ["Buntsandstein, tonig", "Muschelkalk"],
        "fill": ["Auffüllung (Sand, kiesig)", "Sand, Auffuellung"],
    },
    "Dutch": {
        "clay": [
            "rivierklei met laagjes zand",
            "sterkZandigeKleiMetGrind",
            "STERKZANDIGEKLEIMETGRIND",
        ],
        "silt": ["zwakZandigSilt", "sterkZandigeLeem"],
        "sand": ["duinzand met grind", "zwakSiltigZand", "matig fijn zand met kleilaagjes"],
        "gravel": ["sterkZandigGrind", "keitjesMetZand"],
        "peat": ["kleiigVeen", "bosveen met wat klei", "zwakZandigeDetritus"],
        "fill": ["zand, opgebracht", "ophoogzand"],
    },
    "French": {
        "clay": ["argile molle avec silt", "argile à blocs de granite", "MARNES SABLEUSES"],
        "silt": ["limon argileux", "couche de limon"],
        "sand": ["sable fin gris avec un peu de silt", "arene granitique", "sables calcaires"],
        "gravel": ["galets de quartzite et graviers", "grave sableuse"],
        "rock": ["grès calcaire", "craie à silex"],
        "fill": ["remblai sableux", "argile (remblais)"],
    },
    "Spanish": {
        "clay": ["arcilla con bentonita", "Arcillas arenosas"],
        "silt": ["limo arcilloso"],
        "sand": ["arena con cantos de granito", "capa de arena"],
        "gravel": ["grava de basalto", "bolones y arena"],
        "rock": ["caliza fracturada, relleno de arcilla", "arenisca"],
        "fill": ["Relleno antrópico: grava y arena"],
    },
}


@pytest.mark.parametrize("language", LANGUAGES)
def test_logs_in_other_languages(language):
    right = {entry: group for group, some in LANGUAGES[language].items() for entry in some}
    assert dict(zip(right, groups(*right))) == right


REPORTED = {
    "de": "Ton, Sand in dünnen Lagen, steif | Feinsand, schluffig, grau | Kies mit viel Sand, "
    "dicht | Ton mit wenig Sand, weich | Sand, kiesig, gelb | sandiger Ton, braun | "
    "Mittelsand, schwach tonig | Grobkies mit wenig Sand",
    "es": "arcilla arenosa marrón | arena fina limosa | grava con arena | arcilla blanda con "
    "grava | arena gruesa amarilla | arcilla con bentonita | arena con cantos de granito "
    "| grava de basalto",
    "fr": "argile sableuse brune | sable fin gris avec un peu de silt | gravier sableux, un peu"
    " de silt | argile molle avec silt | sable graveleux jaune | argile à blocs de "
    "granite | sable moyen | galets de quartzite et graviers",
    "nl": "Klei, zwak zandig, grijs | matig fijn zand met kleilaagjes | Grind, sterk zandig | "
    "zandige klei met wat grind | duinzand met grind | rivierklei met laagjes zand | "
    "zwakSiltigZand | sterkZandigGrind",
}


@pytest.mark.parametrize("language", REPORTED)
def test_the_same_three_holes_in_each_language(language):
    beds = ["clay", "sand", "gravel", "clay", "sand", "clay", "sand", "gravel"]
    assert groups(*REPORTED[language].split(" | ")) == beds


@pytest.mark.parametrize(
    "entry",
    [
        "with gravel",
        "colluvium with sand, gravel and fine cobbles",
        "colluvium, sand lenses",
        "colluvium, pockets of clay",
        "colluvium, 20% sand",
        "Fließerde mit wenig Sand und Kies",
        "Fließerde, Sand in dünnen Lagen",
        "onbekendMetGrind",
        "altérite avec un peu de silt",
        "coluvión de granito",
        "sabbia con argilla",
        "Barton Formation",
    ],
)
def test_what_is_not_understood_does_not_go_by_a_lesser_part(entry):
    assert groups(entry) == [None]


@pytest.mark.parametrize(
    ("entry", "group"),
    [
        ("MADE GROUND: firm brown sandy CLAY with brick", "fill"),
        ("MADE GROUND (black ashy GRAVEL of clinker)", "fill"),
        ("Made Ground - grey silty sand with glass", "fill"),
        ("Soft CLAY with sand. [Embankment fill]", "fill"),
        ("sand with brick, made ground", "fill"),
        ("FILL: 80% sand, 20% clay", "fill"),
        ("chalk fill", "fill"),
        ("BALLAST: angular GRAVEL of granite", "fill"),
        ("Thames ballast", "gravel"),
        ("LIMESTONE. Joints have a soft clay fill", "rock"),
        ("sand, channel fill", "sand"),
        ("clay below the fill", "clay"),
    ],
)
def test_made_ground_is_made_ground_whatever_it_is_made_of(entry, group):
    assert groups(entry) == [group]


@pytest.mark.parametrize(
    ("entry", "group"),
    [
        ("clay 10%, sand 90%", "sand"),
        ("20% sand; 80% gravel", "gravel"),
        ("clay (70%) and sand (30%)", "clay"),
        ("CLAY with 20% sand", "clay"),
        ("sand with 60-70 % coarse gravel", "gravel"),
        ("clay 10%, sand", "sand"),
        ("40% gravel, 30% fine sand, 30% coarse sand", "sand"),
        ("12,5 % d'argile et 87,5 % de sable", "sand"),
        ("shale 30%, sandstone 70%", "rock"),
        ("gravel, 70% quartz, 30% granite", "gravel"),
        ("sand, 20% recovery, clay at the base", "sand"),
        ("GRAVEL. 80% undersized with fines of clay", "gravel"),
        ("SAND: 45% sand, 35% fines, 20% gravel", "sand"),
    ],
)
def test_percentages_decide(entry, group):
    assert groups(entry) == [group]


@given(
    st.permutations(["clay", "sand", "gravel"]),
    st.permutations([15, 25, 60]),
    st.sampled_from(["{s} {p}%", "{p}% {s}", "{s} ({p} %)", "{s}: {p}%", "{p}% of fine {s}"]),
    st.sampled_from([", ", " ", "; ", " and ", " / "]),
)
def test_the_largest_percentage_wins_however_it_is_written(soils, percents, form, joint):
    entry = joint.join(form.format(s=soil, p=share) for soil, share in zip(soils, percents))
    assert groups(entry) == [soils[percents.index(60)]]


def test_the_logs_as_a_whole_say_which_codes_they_use():
    assert groups("SP-SM", "cl", "GM", "Pt") == ["sand", "clay", "gravel", "peat"]
    assert groups("Zs1", "Ks2h1", "GM", "Vm", "Gz2") == ["sand", "clay", "", "peat", "gravel"]
    assert groups("G", "BX", "KR", "QZ") == [None] * 4


def test_a_users_words_add_to_the_known_ones_and_beat_them():
    own = Vocabulary([Word("Lera", "clay"), Word("loam", "clay"), Word("blue metal", "rock")])
    assert groups("Lera, sandig", "brown loam", "BLUE METAL", vocabulary=own) == ["clay"] * 2 + [
        "rock"
    ]


SOILS = st.sampled_from(["clay", "silt", "sand", "gravel", "peat"])


@given(SOILS, SOILS, st.sampled_from(["{} with {}", "stiff {}, {} bands", "{}, trace of {}"]))
def test_a_lesser_part_never_decides(main, lesser, form):
    entry = form.format(main, lesser)
    assert groups(entry, entry.upper(), f"some {lesser}, grey {main.upper()}") == [main] * 3


@pytest.mark.slow
@given(
    st.lists(
        st.text() | st.sampled_from(["with", "band", "5%", "(", ".", "chalk", "SAND"]), max_size=6
    )
)
def test_any_text_is_read(parts):
    assert groups(" ".join([*parts, ". MADE GROUND and so on"])) == ["fill"]
