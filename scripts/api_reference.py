"""The page docs/api.md, from the signatures and docstrings of `transio.scripting`."""

import ast
import dataclasses
import inspect
import re
import sys
import textwrap
from collections.abc import Collection, Iterator
from functools import cached_property, partial
from typing import Any

_SHARED = 5  # an argument that is the same in so many functions is described once
_OPENING = """# Python reference

`make reference` writes this page from the docstrings of `transio.scripting`.
[Python and clusters](python.md) shows how the parts go together.
"""
_STUB_OPENING = """# `make reference` writes this file from the declarations in algorithms/.
# fmt: off
# ruff: noqa: E501
import os
from collections.abc import Sequence
from typing import Any

from ..core.feedback import Feedback
from ..core.models.model import Model
from .maps import Maps
from .results import ClassMaps, Report
from .study import Study

FilePath = str | os.PathLike[str]"""


def page(package: Any) -> str:
    members = {name: getattr(package, name) for name in package.__all__}
    functions = {name: one for name, one in members.items() if inspect.isfunction(one)}
    classes = {name: one for name, one in members.items() if inspect.isclass(one)}
    lines = [_OPENING, "| name | does |", "|---|---|"]
    for name, one in {**functions, **classes}.items():
        summary = " ".join(_doc(one).partition("\n\n")[0].split()).replace("|", "\\|")
        lines.append(f"| [`{name}`](#{name.lower()}) | {summary} |")
    lines += ["", "## What the functions take", "", _doc(package).partition("\n\n")[2]]
    every = [row for function in functions.values() for row in _rows(function, "Arguments")]
    shared = {row.split()[1]: row for row in sorted(every, key=every.count)}
    shared = {name: row for name, row in sorted(shared.items()) if every.count(row) >= _SHARED}
    lines += ["", "These arguments mean the same wherever they are not explained anew."]
    lines += _table("argument", shared.values())
    for name, function in functions.items():
        lines += ["", f"## {name}", "", "```text", _call(name, function), "```", ""]
        own = [row for row in _rows(function, "Arguments") if row not in shared.values()]
        lines += [_prose(function), *_table("argument", own)]
        lines += _table("result", _rows(function, "Returns"))
    for name, kind in classes.items():
        lines += ["", f"## {name}", "", _prose(kind)]
        lines += _table("field", _rows(kind, "Fields")) or _fields(kind)
        for title, member in public_members(kind):
            call = _call(title, member, 1000) if inspect.isfunction(vars(kind)[title]) else title
            lines += ["", f"**`{call}`** {_doc(member)}"]
    return "\n".join(lines) + "\n"


def public_members(kind: type) -> Iterator[tuple[str, Any]]:
    """The functions behind a class's own methods and properties."""
    for name, value in vars(kind).items():
        if isinstance(value, (classmethod, staticmethod, property, cached_property)):
            value = next(
                getattr(value, key) for key in ("__func__", "fget", "func") if hasattr(value, key)
            )
        if inspect.isfunction(value) and not name.startswith("_") and value.__name__ == name:
            yield name, value


def _doc(member: Any) -> str:
    """The docstring up to its examples."""
    return inspect.cleandoc(member.__doc__ or "").partition("\n\n>>>")[0]


def _prose(member: Any) -> str:
    return re.split(r"\n\n(?:Arguments|Fields):", _doc(member))[0]


def _rows(member: Any, title: str) -> list[str]:
    """The entries of one section of a docstring, as rows of a table."""
    section = re.search(rf"\n\n{title}.*:((?:\n  .*)+)", _doc(member))
    entries = re.split(r"\n  (?=\S)", section[1])[1:] if section else []
    pairs = (" ".join(entry.split()).replace("|", "\\|").split(": ", 1) for entry in entries)
    return [f"| `{name}` | {meaning} |" for name, meaning in pairs]


def _table(title: str, rows: Collection[str]) -> list[str]:
    return ["", f"| {title} | meaning |", "|---|---|", *rows] * bool(rows)


def _call(name: str, function: Any, width: int = 96) -> str:
    signature = inspect.signature(function)
    bare = [
        one.replace(annotation=one.empty)
        for one in signature.parameters.values()
        if one.name != "self"
    ]
    text = name + str(signature.replace(parameters=bare, return_annotation=signature.empty))
    text += f" -> {signature.return_annotation}" * (
        signature.return_annotation not in ("Any", "None")
    )
    return textwrap.fill(text, width, subsequent_indent="    ", break_on_hyphens=False)


def _fields(kind: type) -> list[str]:
    """A dataclass's fields as they stand in the source, where comments explain them."""
    if not dataclasses.is_dataclass(kind):
        return []
    source = inspect.getsource(sys.modules[kind.__module__])
    definition = next(
        node for node in ast.parse(source).body if getattr(node, "name", "") == kind.__name__
    )
    fields = [node for node in definition.body if isinstance(node, ast.AnnAssign)]
    lines = source.splitlines()[fields[0].lineno - 1 : fields[-1].end_lineno]
    return ["", "```text", textwrap.dedent("\n".join(lines)), "```"]


def stub(package: Any) -> str:
    """scripting/functions.pyi, from which editors and type checkers learn the signatures."""
    names = package.functions.__all__
    listed = textwrap.fill(f"__all__ = {names!r}", 100, subsequent_indent="    ")
    blocks = [_STUB_OPENING, listed]
    for name in names:
        function = getattr(package, name)
        signature = inspect.signature(function)
        words = []
        for one in signature.parameters.values():
            words += ["*"] * (one.kind == one.KEYWORD_ONLY and "*" not in words)
            default = "" if one.default is one.empty else f" = {one.default!r}"
            words.append(f"{one.name}: {one.annotation}{default}".replace(" ", "\0"))
        head = f"def {name}({', '.join(words)})\0->\0{signature.return_annotation}:"
        summary = '"""' + " ".join(function.__doc__.partition("\n\n")[0].split()) + '"""'
        wrap = partial(textwrap.fill, width=100, subsequent_indent="    ", break_long_words=False)
        blocks.append(wrap(head).replace("\0", " ") + "\n" + wrap(summary, initial_indent="    "))
    return "\n\n".join(blocks) + "\n"
