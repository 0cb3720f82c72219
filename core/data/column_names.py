"""The names that people give to the columns of logs, and the units that they write into them.

Each list holds regular expressions for a whole `plain_name`, the likeliest first.
"""

from __future__ import annotations

import re
import unicodedata

_UNITS = {
    "ft": r"(us)?(ft|feet|foot)(bgs|bgl|bls|msl|amsl|asl)?|fbgs",
    "cm": r"cm|centimet(er|re)s?",
    "dm": r"dm|decimet(er|re)s?",
    "mm": r"mm|millimet(er|re)s?",
    "in": r"inch(es)?",
    "m": r"m(bgl|bgs|aod|od|asl|amsl|nap|mv|ahd|rl)?|met(er|re|ro)s?",
}
_ANY_UNIT = "|".join(_UNITS.values())
_DEPTH = r"depth|dpth|diepte|tiefe|teufe|profondeur|profondita|profundidade?"
# Words that may stand around "from" or "x" without changing what the column is.
_OF_DEPTH = (
    rf"({_DEPTH}|dep|prof|d|md|interval|int|layer|laag|schicht|couche|bed|unit|hor(izon)?|hzn?|"
    r"strat(a|um)?|lith(o|ology)?|geol(ogy)?|samp(le)?|boundary|limite?|of|in|bgl|bgs|"
    rf"{_ANY_UNIT})*"
)
_OF_PLACE = (
    r"(collar|coord(inaat|inate)?s?|loc(ation)?|loca|point|pos|utm|mga|amg|rd|bng|os|grid|local|"
    r"hole|well|bh|orig|best|wgs|nad|gda|etrs|dd|dec(imal)?|deg|zone|z(?=\d)|m|ft|\d)*"
)
_LEVEL = r"(elev(ation)?|level|rl|z|alt(itude)?|nap)"
_TOP = (
    r"(from|top|start|begin|upper|von|van|boven(kant|grens)?|oben|ober(kante|grenze)|de|desde|toit|"
    r"debut|techo|sup(erieure?|erior)?)"
)
_BASE = (
    r"(to|base|bot(tom)?|btm|end|eind|lower|bis|tot|onder(kant|grens)?|unten|unter(kante|grenze)|"
    r"ate|hasta|mur|muro|fin|inf(erieure?|erior)?)"
)
# Soil surveys give these in centimeters: SSURGO, the NCSS laboratory, ISRIC and CanSIS.
_SOIL_TOP, _SOIL_BASE = "hzdeptr?|hzntop|uhdicm|udepth", "hzdepbr?|hznbot|lhdicm|ldepth"
_HOLE = (
    r"(hole|borehole|drillhole|bore|boring|bohrung|well|bh|dh|ddh|sondage|sondeo|furo|forage|cpt)"
)
_GROUND = r"(ground|land|(ground|land)?surface|gs|surf|terrain)"
_ID = r"(id|no|nr|num(ber|mer)?|name|naam|code|ref)"


def _around(words: str, filler: str) -> str:
    return f"{filler}({words}){filler}"


_GRID_X = _around("x|east(ing)?s?|e|nate|rechtswert|ostwert|este", _OF_PLACE)
_GRID_Y = _around("y|north(ing)?s?|n|natn|hochwert|nordwert|norte", _OF_PLACE)
LONGITUDES = ("longitude", "lon", "long", _around("longitude|long?|lng", _OF_PLACE))
LATITUDES = ("latitude", "lat", _around("latitude|lat", _OF_PLACE))
EASTINGS = ("x", "easting", "east", "coordx", "xcoord", "xloc", "xlocation", _GRID_X)
NORTHINGS = ("y", "northing", "north", "coordy", "ycoord", "yloc", "ylocation", _GRID_Y)
X_NAMES = (*EASTINGS[:-1], *LONGITUDES[:-1], _GRID_X, LONGITUDES[-1])
Y_NAMES = (*NORTHINGS[:-1], *LATITUDES[:-1], _GRID_Y, LATITUDES[-1])
Z_NAMES = ("z", "elevation", "elev", "coordz", "zcoord", "zloc", "zlocation")
GRID_Z = (_around("z", _OF_PLACE),)
# Those of the collar, those of the ground, and those that may be of anything.
COLLAR_LEVELS = (
    rf"collar({_LEVEL}|height)|{_LEVEL}collar|ansatz(punkt)?hohe",
    rf"{_GROUND}({_LEVEL}|height)|{_LEVEL}{_GROUND}|(loca|hole)?gl|gse|ground|maaiveld(hoogte)?|mv|"
    r"gok|gelandehohe|lsd|(land|ground)?surface",
    "collar",
    *Z_NAMES,
    _around(f"{_LEVEL}|reducedlevel|cot[ae]|hohe|hoogte", _OF_PLACE),
    r"elevr|dem|dtm",
)
# A bare "collar" is more often the collar's elevation.
HOLES = (rf"{_HOLE}{_ID}?|{_ID}{_HOLE}|(loca|collar){_ID}|uwi|nitgnr|broid|cokey", "collar")
# These name a hole only if their entries recur, or match those of the other table.
PERHAPS_HOLES = (
    rf"(site|station|location|loc|point|profile?|pedon|pit|log|test|core){_ID}?",
    _ID,
)
TOPS = (_around("from|(to)?top", _OF_DEPTH), _around(_TOP, _OF_DEPTH), _SOIL_TOP)
BASES = (_around("to|(to)?(base|bottom)", _OF_DEPTH), _around(_BASE, _OF_DEPTH), _SOIL_BASE)
TOP_LEVELS = (_around(f"{_TOP}{_LEVEL}|{_LEVEL}(of)?{_TOP}", _OF_DEPTH),)
BASE_LEVELS = (_around(f"{_BASE}{_LEVEL}|{_LEVEL}(of)?{_BASE}", _OF_DEPTH),)
DEPTHS = (
    "depth",
    rf"(survey|sample|measured|station|downhole)?({_DEPTH})(m|ft)?",
    r"at|md|dist(ance)?|penetrationlength",
)
NUMBERED_DEPTHS = (rf"({_DEPTH}|dep|prof|d)[012]",)
THICKNESSES = (_around("thick(ness)?|dikte|machtigkeit|epaisseur", _OF_DEPTH),)
FINAL_DEPTHS = (
    rf"(max(imum)?|total|final|end|drilled|collar|{_HOLE})depth|(loca|hole)fdep|eoh|td",
)
DEPTH_UNITS = (r"(depth|length)(units?|uom)", r"units?|uom")
AZIMUTHS = (
    r"(survey|collar|true|grid)?(azimuth?|azim?|azm|az|bearing|brg|trend)(true|grid)?|ho(rn|le)ornt",
)
DIPS = (r"(survey|collar)?(dip|plunge)(angle)?|ho(rn|le)incl",)
INCLINATIONS = (r"inclination|incl?|deviation|devi|drift", r"zenith(angle)?|.*fromvertical")
CLASSES = (
    r"class|(hydro|litho)?facies",
    r"(main|primary|major)?(lith(o|ology|ologie)?|rock|soil|material|geology)(code|type|class)?1?",
    r"uscs|(soil)?texture?(class)?|texcl|(hoofd)?grondsoort|bodenart|gestein|litologia|geolgeol|"
    r"geolleg",
    r"formation|unit|strat(igraphy)?|code|group",
    r"(lith(o|ology)?|geol)?desc(r|ription)?",
)


def plain_name(name: str) -> str:
    """A column's name without case, accents, punctuation, a unit or the prefix of an AGS group.

    >>> [plain_name(name) for name in ("Depth From (ft)", "HOLE_ID", "to_m", "WETH_TOP")]
    ['depthfrom', 'holeid', 'to', 'top']
    """
    name = re.sub(r"^[A-Z]{4}_(?=(TOP|BASE|DPTH)$)", "", name)
    name = unicodedata.normalize("NFKD", name).casefold().strip()
    # No usual name is this long, and the patterns would take long to refuse one that is.
    return re.sub(rf"\s*[(\[].*|[ _,/]+({_ANY_UNIT}|deg)$|[\W_]", "", name[:200])[:40]


def is_named(name: str, usual: tuple[str, ...]) -> bool:
    """Whether a column has one of the usual names."""
    return any(re.fullmatch(pattern, plain_name(name)) for pattern in usual)


def length_unit(text: str) -> str:
    """The unit of length in a column's name, or in a cell of units; "" if there is none.

    >>> [length_unit(name) for name in ("from_ft", "Top (m bgl)", "DepthFeet", "TOFT", "left")]
    ['ft', 'm', 'ft', 'ft', '']
    """
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text).casefold()
    text = re.sub(r"(from|to|top|base|bottom|depth|elev)(ft|feet|cm)\b", r"\1 \2", text)
    text = re.sub(r"^in$|[(\[]in\.?[)\]]|_in$", " inch", re.sub(r"^'$|\('\)", " ft", text))
    words = re.findall(r"[^\W\d_]+", text)
    found = (unit for unit, form in _UNITS.items() for word in words if re.fullmatch(form, word))
    return next(found, "cm" if re.fullmatch(f"{_SOIL_TOP}|{_SOIL_BASE}", plain_name(text)) else "")


def says_elevation(name: str) -> bool:
    """Whether the name of a top or a base shows that it is an elevation, by a word or a datum.

    >>> [says_elevation(name) for name in ("top_elev", "Base (m AOD)", "Top (m bgl)")]
    [True, True, False]
    """
    datum = re.search(r"(?i)(?<![a-z])(m|ft)?(a?od|nap|asl|a?msl|ahd|nhn|ngf|taw)(?![a-z])", name)
    return bool(datum) or is_named(name, (*TOP_LEVELS, *BASE_LEVELS))


def says_depth(name: str) -> bool:
    """Whether a column's name has a word for depth in it."""
    return bool(re.search(f"{_DEPTH}|bg[ls]", name.casefold()))
