"""A reader of DXF files that goes by Autodesk's group codes, and shares nothing with OGR."""

from collections import defaultdict
from pathlib import Path

import numpy as np


def read_dxf(path):
    """The drawing's unit code, its lines as [point, (x, y, z)] by layer, and its texts."""
    rows = [row.strip() for row in Path(path).read_text(encoding="cp1252").splitlines()]
    records = []
    for code, value in zip(rows[::2], rows[1::2]):
        if code == "0":
            records.append(defaultdict(list))
        records[-1][int(code)].append(value)
    assert records[-1][0] == ["EOF"]
    lines, texts = defaultdict(list), []
    for record in records:
        (kind,), layer = record[0], "".join(record[8])
        if kind == "LWPOLYLINE":
            level = (record[38] or ["0"]) * len(record[10])
            lines[layer].append(list(zip(record[10], record[20], level)))
        elif kind == "POLYLINE":
            lines[layer].append([])
        elif kind == "VERTEX":
            lines[layer][-1].append([record[code][0] for code in (10, 20, 30)])
        elif kind == "MTEXT":
            texts.append(record[1][0].replace("\\~", " "))
    arrays = {layer: [np.array(one, float) for one in some] for layer, some in lines.items()}
    return int(rows[rows.index("$INSUNITS") + 2]), arrays, texts
