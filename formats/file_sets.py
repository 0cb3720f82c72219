"""The files on disk that make up a data set."""

from __future__ import annotations

import html
import os
import re
from pathlib import Path

# Added to a file's whole name by its readers: statistics, overviews, masks, tables and journals.
_ADDED = [
    ".aux.xml",
    ".ovr",
    ".msk",
    ".msk.ovr",
    ".vat.dbf",
    ".vat.cpg",
    "-wal",
    "-shm",
    "-journal",
]
# In place of the file's own suffix.
_PARTS = {
    ".shp": [".shx", ".dbf", ".prj", ".cpg", ".qix", ".qpj", ".sbn", ".sbx"],
    ".csv": [".csvt"],
    ".gml": [".gfs", ".xsd"],
    ".tab": [".dat", ".id", ".map", ".ind"],
    ".mif": [".mid"],
}
_OF_OTHERS_TOO = [".dbf", ".prj", ".xsd", ".dat", ".id", ".map", ".ind", ".mid"]
_WRAPPING = re.compile(r'^(/vsi\w+/|[\w+]{2,}:(//)?|["{])+')  # as in NETCDF:" or /vsizip/
_END_OF_PATH = re.compile(r'[|?!:"}/\\]|$')
_VRT_SOURCE = re.compile(r"<(?:SourceFilename|SourceDataset|SrcDataSource)\b[^>]*>([^<]+)")


def part_names(path: Path) -> list[Path]:
    """The side files that a data set at `path` may have."""
    suffixes = _PARTS.get(path.suffix.lower(), ())
    return [path.with_name(path.name + ending) for ending in _ADDED] + [
        path.with_suffix(spelling) for suffix in suffixes for spelling in (suffix, suffix.upper())
    ]


def parts_of(path: Path) -> list[Path]:
    """The side files that it has."""
    return [part for part in part_names(path) if os.path.isfile(part)]


def lookalikes_of(path: Path) -> list[Path]:
    """Files that would be taken for parts of a new data set at `path`, but may be the user's."""
    parts = parts_of(path)
    # Who deletes a shapefile by hand often leaves all but the .shp.
    if os.path.exists(path) or any(part.suffix.lower() == ".shx" for part in parts):
        return []
    return [one for one in parts if one.stem == path.stem and one.suffix.lower() in _OF_OTHERS_TOO]


def files_behind(source: str | os.PathLike[str]) -> set[Path]:
    """Every file that is read through a path or a source of GDAL's, with options or in an archive.

    A VRT leads on to its sources.
    """
    found: set[Path] = set()
    waiting = [os.fspath(source)]
    while waiting:
        for path in _files_named(waiting.pop()) - found:
            found |= {path, *parts_of(path)}
            if path.suffix.lower() == ".vrt" and os.access(path, os.R_OK):
                text = path.read_text(encoding="utf-8", errors="replace")
                names = [html.unescape(name.strip()) for name in _VRT_SOURCE.findall(text)]
                waiting += [*names, *(str(path.parent / _WRAPPING.sub("", one)) for one in names)]
    return found


def _files_named(source: str) -> set[Path]:
    texts = {source, _WRAPPING.sub("", source)}
    starts = (text[: end.start()] for text in texts for end in _END_OF_PATH.finditer(text))
    files = {Path(os.path.abspath(start)) for start in starts if os.path.isfile(start)}
    return files | {Path(os.path.realpath(file)) for file in files}
