"""A function for each algorithm. `make reference` writes their signatures to functions.pyi."""

from ..algorithms.declaration.algorithm import catalog
from .study import Study
from .support.calls import function_of
from .support.excerpts import model_report, zones_and_units
from .support.signatures import help_of_study

Study.__doc__ = help_of_study()
_ALL = {one.function: one for one in (*catalog().values(), model_report, zones_and_units)}
globals().update({name: function_of(one, __name__) for name, one in _ALL.items()})
__all__ = sorted(_ALL)
