"""The public contract as lines of text: all that users' models and programs may rely on.

`make reference` adds the current lines to tests/contract.txt. No line ever leaves that file.
"""

import dataclasses
import inspect
from collections.abc import Iterator
from typing import Any


def toolbox_lines(algorithms: list[Any]) -> Iterator[str]:
    for algorithm in algorithms:
        for parameter in algorithm.parameterDefinitions():
            name = f"{algorithm.id()} {parameter.name()}"
            yield f"{name}: {parameter.type()}"
            if not is_required(parameter):
                yield f"{name} may be left out"
            if parameter.defaultValue() is not None:
                yield f"{name} = {parameter.defaultValue()!r}"
            for index, option in enumerate(
                parameter.options() if parameter.type() == "enum" else ()
            ):
                yield f"{name}[{index}]: {option}"
            if parameter.type() == "matrix":
                yield f"{name} has {len(parameter.headers())} columns"
        for output in algorithm.outputDefinitions():
            yield f"{algorithm.id()} -> {output.name()}"


def is_required(parameter: Any) -> bool:
    return parameter.defaultValue() is None and not parameter.checkValueIsAcceptable(None)


def python_lines(package: Any) -> Iterator[str]:
    for name in package.__all__:
        member = getattr(package, name)
        yield f"python {name}"
        if inspect.isfunction(member) or dataclasses.is_dataclass(member) and callable(member):
            yield from _signature_lines(f"python {name}", member)
        for attribute, value in vars(member).items() if inspect.isclass(member) else ():
            if not attribute.startswith("_"):
                yield f"python {name}.{attribute}"
                if inspect.isfunction(value) and value.__name__ == attribute:
                    yield from _signature_lines(f"python {name}.{attribute}", value)


def _signature_lines(name: str, function: Any) -> Iterator[str]:
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.name.startswith("_"):
            continue
        place = "keyword" if parameter.kind == parameter.KEYWORD_ONLY else position
        default = "a function" if callable(parameter.default) else repr(parameter.default)
        yield f"{name}({place}: {parameter.name})"
        if parameter.default is not parameter.empty:
            yield f"{name}({parameter.name} = {default})"
