"""How results look: QGIS styles (.qml), and the attribute table that other programs read too."""

from __future__ import annotations

import html
import re
from pathlib import Path

import numpy as np

from ..core.data.legend import Legend
from .raster_layout import PROBABILITIES, Layout
from .raster_writer import RasterWriter

_MARK = "<!-- Written by Transio -->"
_VALUE_RAMP = ("#440154", "#3b528b", "#21918c", "#5ec962", "#fde725")  # five stops of viridis
# From pale to dark, so that the map of a rare class is not a dark square.
_CHANCE_RAMP = ("#fbfbe6", "#b5dfb7", "#4db3c2", "#2a6fb0", "#14245e")
_CHANCES = (PROBABILITIES, "distribution", "exceedance")
_HORIZONS = ("depths", "elevations")  # they open on a contact, as their first band is the ground
# The name, the type and the use of each, by GDAL's numbers.
_TABLE_FIELDS = (
    ("Value", 0, 5), ("Count", 1, 1), ("Class_Name", 2, 2),
    ("Red", 0, 6), ("Green", 0, 7), ("Blue", 0, 8), ("Alpha", 0, 9),
)  # fmt: skip


def first_level(layout: Layout) -> int:
    """The layer, from 0, that a result opens on: the middle, as the top one is mostly air."""
    return layout.layers // 2


def raster_style(writer: RasterWriter) -> str:
    """The style of a raster that has been written. It shows one band."""
    return style_of(writer.layout, writer.low, writer.high)


def style_of(layout: Layout, low: float, high: float) -> str:
    """The style of a result whose values, if it has no classes, run from `low` to `high`."""
    band = first_level(layout) + 1
    if layout.kind in _HORIZONS:
        band = len(layout.names) // 2 + 1
    if layout.categorical and layout.legend:
        renderer = _palette(layout.legend, band)
    elif layout.kind in _CHANCES or not low <= high:
        renderer = _ramp(0, 1, band, _CHANCE_RAMP)
    else:
        renderer = _ramp(low, high if high > low else low + 1, band, _VALUE_RAMP)
    return _style(f"  <pipe>\n{renderer}  </pipe>\n")


def write_style(style: str, staged: Path, output: Path) -> None:
    """Put the style beside a staged raster, unless it would replace one that the user saved."""
    existing = output.with_suffix(".qml")
    if not existing.is_file() or existing.read_bytes().startswith(_MARK.encode()):
        staged.with_suffix(".qml").write_text(style, encoding="utf-8")


def write_attribute_table(legend: Legend, counts: np.ndarray, staged: Path) -> None:
    """The first band's classes, with their `counts` of cells, in GDAL's file beside the raster."""
    fields = "".join(
        f'<FieldDefn index="{at}"><Name>{name}</Name><Type>{kind}</Type><Usage>{use}</Usage>'
        "</FieldDefn>\n"
        for at, (name, kind, use) in enumerate(_TABLE_FIELDS)
    )
    rows = ""
    for at, (code, label, color) in enumerate(zip(legend.codes, legend.labels, legend.colors)):
        cells = code, counts[at], _text(label), *bytes.fromhex(color[1:]), 255
        rows += f'<Row index="{at}">{"".join(f"<F>{cell}</F>" for cell in cells)}</Row>\n'
    table = (
        '<PAMRasterBand band="1">\n<GDALRasterAttributeTable tableType="thematic">\n'
        f"{fields}{rows}</GDALRasterAttributeTable>\n</PAMRasterBand>\n</PAMDataset>"
    )
    beside = Path(f"{staged}.aux.xml")  # GDAL keeps there what a GeoTIFF cannot hold of a CRS
    known = beside.read_text("utf-8") if beside.is_file() else "<PAMDataset>\n</PAMDataset>\n"
    beside.write_text(known.replace("</PAMDataset>", table), encoding="utf-8")


def polygon_style(legend: Legend) -> str:
    """The style of polygons whose field 'code' holds their class."""
    categories, symbols = "", ""
    for at, (code, label, color) in enumerate(zip(legend.codes, legend.labels, legend.colors)):
        categories += f'<category value="{code}" symbol="{at}" label="{_text(label)}"/>\n'
        look = {"color": _rgba(color), "outline_color": "50,50,50,160", "outline_width": "0.1"}
        symbols += (
            f'<symbol type="fill" name="{at}"><layer class="SimpleFill">{_options(look)}</layer>'
            "</symbol>\n"
        )
    return _style(
        '<renderer-v2 type="categorizedSymbol" attr="code">\n'
        f"<categories>\n{categories}</categories>\n<symbols>\n{symbols}</symbols>\n</renderer-v2>\n"
    )


def _style(content: str) -> str:
    return f'{_MARK}\n<qgis version="3.22.0" styleCategories="Symbology">\n{content}</qgis>\n'


def _palette(legend: Legend, band: int) -> str:
    entries = "".join(
        f'        <paletteEntry value="{code}" color="{color}" alpha="255"'
        f' label="{_text(label)}"/>\n'
        for code, label, color in zip(legend.codes, legend.labels, legend.colors)
    )
    return (
        f'    <rasterrenderer type="paletted" band="{band}" opacity="1" alphaBand="-1">\n'
        f"      <colorPalette>\n{entries}      </colorPalette>\n    </rasterrenderer>\n"
    )


def _ramp(low: float, high: float, band: int, colors: tuple[str, ...]) -> str:
    items = "".join(
        f'          <item value="{value:.9g}" color="{color}" alpha="255" label="{value:.3g}"/>\n'
        for value, color in zip(np.linspace(low, high, len(colors)), colors)
    )
    return (
        f'    <rasterrenderer type="singlebandpseudocolor" band="{band}" opacity="1" alphaBand="-1"'
        f' classificationMin="{low:.9g}" classificationMax="{high:.9g}">\n      <rastershader>\n'
        f'        <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0"'
        f' minimumValue="{low:.9g}" maximumValue="{high:.9g}" labelPrecision="2">\n'
        f"{_source_ramp(colors)}{items}"
        "        </colorrampshader>\n      </rastershader>\n    </rasterrenderer>\n"
    )


def _source_ramp(colors: tuple[str, ...]) -> str:
    """QGIS colors a band anew from this when the user picks another."""
    rgba = list(map(_rgba, colors))
    stops = (f"{place / (len(rgba) - 1):g};{rgba[place]}" for place in range(1, len(rgba) - 1))
    options = {"color1": rgba[0], "color2": rgba[-1], "stops": ":".join(stops), "discrete": "0"}
    return f'          <colorramp type="gradient" name="[source]">{_options(options)}</colorramp>\n'


def _options(options: dict[str, str]) -> str:
    listed = "".join(
        f'<Option type="QString" name="{name}" value="{value}"/>' for name, value in options.items()
    )
    return f'<Option type="Map">{listed}</Option>'


def _rgba(color: str) -> str:
    return ",".join(map(str, [*bytes.fromhex(color[1:]), 255]))


def _text(label: str) -> str:
    return html.escape(re.sub(r"[\x00-\x1f]", " ", label))
