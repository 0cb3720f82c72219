"""Gives NumPy its own matrix library back, where GSL's has taken its place.

QGIS links GSL, whose plain loops have the names of CBLAS. Linux binds a name to the first library
that has it, so in QGIS NumPy's products run those loops, and take many times as long. Importing
NumPy with RTLD_DEEPBIND would come too late: other plugins, and newer QGIS, have imported it.
"""

from __future__ import annotations

import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

_ROUTINES = [f"cblas_{kind}{job}" for kind in "sd" for job in ("gemm", "gemv", "syrk", "dot")]


def restore_matrix_library() -> None:
    """Turns NumPy's pointers to GSL's routines to those that it calls outside of QGIS.

    Both have one standard interface, and a pointer is replaced in one step, so other threads may
    be at work. GSL and its users are not touched. Pointers that are read-only stay as they are.
    """
    if sys.platform != "linux":
        return
    with suppress(OSError, AttributeError):  # no GSL, or a NumPy that calls no CBLAS by these names
        gsl = ctypes.CDLL("libgslcblas.so.0", os.RTLD_NOLOAD)
        for path, pointers in _writable_parts_of_numpy():
            # Through its handle, a name is only sought in the libraries that NumPy links.
            own = ctypes.CDLL(path, os.RTLD_NOLOAD)
            for name in _ROUTINES:
                slow, quick = (
                    ctypes.cast(getattr(one, name), ctypes.c_void_p) for one in (gsl, own)
                )
                pointers[pointers == slow.value] = quick.value


def _writable_parts_of_numpy() -> Iterator[tuple[str, np.ndarray]]:
    """The file of NumPy's compiled core, with each part of it that holds variables."""
    for line in os.fsdecode(Path("/proc/self/maps").read_bytes()).splitlines():
        span, rights, *_, path = line.split(maxsplit=5)
        if rights == "rw-p" and Path(path).name.startswith("_multiarray_umath."):
            start, stop = (int(end, 16) for end in span.split("-"))
            memory = (ctypes.c_ubyte * (stop - start)).from_address(start)
            yield path, np.ctypeslib.as_array(memory).view(np.uintp)
