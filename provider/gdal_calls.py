"""Calls to GDAL that fail loudly, whether or not another plugin has turned its exceptions on."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from osgeo import gdal

from ..core.errors import TransioError
from .compat import raise_no_exceptions


@contextmanager
def gdal_errors(problem: str, remedy: str = "", harmless: str = "") -> Iterator[None]:
    """Raise a TransioError if GDAL reports a failure on this thread.

    A message that holds the words `harmless` is none.
    """
    failures = []

    def collect(level: int, _number: int, message: str) -> None:
        if level >= gdal.CE_Failure and not (harmless and harmless in message):
            failures.append(message)

    gdal.PushErrorHandler(collect)
    try:
        with ExitStack() as modes:
            raise_no_exceptions(modes)
            yield
    except RuntimeError as error:
        failures.append(str(error))
    finally:
        gdal.PopErrorHandler()
    if failures:
        raise TransioError(f"{problem}: {failures[0].rstrip('. ')}. {remedy}".strip())
