"""Made-up holes, spelled as a letter for each meter, and the `Site` that they make."""

import numpy as np

from transio.core.feedback import Feedback
from transio.core.preparation.layers import PointLayer, Shape
from transio.core.preparation.parts.zones import Zones
from transio.core.preparation.site import Site


def columns_of(logs, places=None, collars=None):
    """Hole n is named "H" and n + 1. A dot is a meter with no sample."""
    count = len(logs)
    places = np.random.default_rng(0).uniform(0, 100, (count, 2)) if places is None else places
    collars = np.zeros(count) if collars is None else collars
    rows = [
        (f"H{hole + 1}", *places[hole], collars[hole] - depth - 0.5, letter)
        for hole, log in enumerate(logs)
        for depth, letter in enumerate(log)
        if letter != "."
    ]
    return dict(zip(("hole", "x", "y", "z", "unit"), map(np.array, zip(*rows))))


def site_of(columns, **more):
    places = np.column_stack([columns[axis] for axis in "xyz"]).astype(float)
    layer = PointLayer(
        "logs", places, tuple(columns), lambda name: np.array(columns[name]).tolist()
    )
    return Site(points=layer, use_z=True, label=str.upper, **{"field": "unit", **more})


def shape(name, dimension, vertices):
    """A point, a line or a polygon, whose vertices may have a Z."""
    vertices = np.array(vertices, float)

    def inside(grid):
        return (
            Zones(("in", "out"), ((0, made),)).at(grid.centers().reshape(-1, 2)).reshape(grid.shape)
            == 0
        )

    made = Shape(name, dimension, (vertices[:, :2],), inside, tuple(vertices[:, 2:].ravel()))
    return made


def heard():
    """A feedback, and the lists that its notes and its warnings go to."""
    notes, warnings = [], []
    return Feedback(info=notes.append, warn=warnings.append), notes, warnings
