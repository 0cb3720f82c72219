"""A model's names of files, words and numbers, as MODFLOW's Fortran reads them."""

from __future__ import annotations

import contextlib
import io
import re
from collections.abc import Sequence
from pathlib import Path, PureWindowsPath

import numpy as np

from ...core.errors import TransioError

_REMARK = re.compile(r"""(?m)('[^'\n]*'|"[^"\n]*")|(?:^|[ \t])(?:#|!|//).*$""")
_WORD = re.compile(r"""'([^']*)'|"([^"]*)"|([^\s,]+)""")
_EXPONENT = re.compile(r"(?i)(?<=[\d.])(?:[dq]|(?=[+-]))")  # 1.5D3, and 1.5+3
_GROUP = re.compile(r"(\d{0,4})\(([^()]*)\)")
_FIELD = re.compile(r"(?:\d+P)?(\d{0,5})(?:(X)|(?:[IFDG]|E[SN]?)([1-9]\d?)(?:\.(\d+))?(?:E\d)?)")
_LONGEST_FORMAT = 10_000  # letters, with its groups written out


def find_file(name: str, folders: Sequence[Path]) -> Path:
    """The file in the first folder that has it, or else by its name alone in one.

    The name may have been written on Windows, with backslashes and in another case.
    """
    written = PureWindowsPath(name)
    for path in (
        folder / part for part in (written.as_posix(), written.name) for folder in folders
    ):
        with contextlib.suppress(OSError, ValueError):
            alike = (one for one in path.parent.iterdir() if same_name(one.name, path.name))
            if (found := path if path.exists() else next(alike, path)).is_file():
                return found
    raise TransioError(f"It names '{name[:200]}', which is not there.")


def same_name(one: str, other: str) -> bool:
    """Whether two paths end in the same name, as Windows compares them."""
    return PureWindowsPath(one).name.lower() == PureWindowsPath(other).name.lower()


def without_remarks(text: str) -> str:
    return _REMARK.sub(r"\1", text)


def words_of(line: str) -> list[str]:
    """Words are parted by spaces or commas, and a name may be in quotes."""
    return ["".join(groups) for groups in _WORD.findall(line)]


def numbers(words: list[str], what: str, least: int = 1) -> np.ndarray:
    """At least so many numbers. They may be NaN, as models have it in inactive cells."""
    try:
        if len(words) >= least:
            return np.array(_EXPONENT.sub("e", "\n".join(words)).split("\n"), dtype=float)
    except ValueError:
        pass
    raise TransioError(f"{what} needs numbers, but has '{' '.join(words)[-60:]}'.")


def free_values(lines: io.StringIO, rows: int, width: int, what: str) -> np.ndarray:
    """Each row starts on a new line, and the rest of the line that completes it is a remark."""
    words: list[str] = []
    for end in range(width, rows * width + 1, width):
        while len(words) < end:
            line = lines.readline()
            if not line:
                raise TransioError(f"{what} has {len(words):,} values, not {rows * width:,}.")
            for word in line.partition("/")[0].replace(",", " ").split():
                times, _, value = word.partition("*")  # 3*1.5 stands for three values
                repeated = value and times.isdecimal() and len(times) < 12
                words += [value] * min(int(times), end - len(words)) if repeated else [word]
        del words[end:]
    return numbers(words, f"{what}, of {rows * width:,} values,")


def fixed_values(lines: io.StringIO, rows: int, width: int, form: str, what: str) -> np.ndarray:
    """Values in the columns of a format such as (10F8.2). They may touch, and a blank is 0."""
    fields = _fields(form, width)
    words: list[str] = []
    scales = []
    for _ in range(rows):
        for first in range(0, width, len(fields)):
            if not (line := lines.readline()):
                raise TransioError(f"{what} has {len(words):,} values, not {rows * width:,}.")
            for start, end, decimals in fields[: width - first]:
                words.append("".join(line[start:end].split()) or "0")
                scales.append(1 if "." in words[-1] else 10.0**decimals)
    return numbers(words, f"{what}, in the format {form},") / scales


def _fields(form: str, width: int) -> list[tuple[int, int, int]]:
    """Where each number starts and ends in a line, and its decimals if it has no point."""
    flat, more = form, 1
    while more and len(flat) < _LONGEST_FORMAT:
        flat, more = _GROUP.subn(lambda group: f"{group[2]}," * int(group[1] or 1), flat, count=1)
    parts = [_FIELD.fullmatch(part) for part in flat.split(",") if part and part[-1] != "P"]
    fields, at = [], 0
    for part in filter(None, parts if all(parts) else ()):
        times, size = int(part[1] or 1), 1 if part[2] else int(part[3])
        starts = () if part[2] else range(at, at + times * size, size)
        fields += [(start, start + size, int((part[4] or "0")[:2])) for start in starts]
        at += times * size
        if len(fields) >= width:
            break
    if not fields:
        raise TransioError(f"The format {form[:40]} is not read. Write the array as (FREE).")
    return fields


def binary_values(stream: io.BytesIO, count: int, dtype: str, header: int, what: str) -> np.ndarray:
    """Records of a header that ends in columns, rows and layer, and then of the values."""
    parts, width = [], np.dtype(dtype).itemsize
    while count > 0:
        columns, rows, _ = np.frombuffer(stream.read(header)[-12:].rjust(12, b"\0"), "<i4").tolist()
        size = columns * rows
        content = stream.read(size * width) if 0 < size <= count else b""
        if not content or len(content) < size * width:
            raise TransioError(f"The binary array of {what} does not fit the size of the grid.")
        parts.append(np.frombuffer(content, dtype))
        count -= size
    return np.concatenate(parts).astype(float)
