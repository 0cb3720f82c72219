"""Made-up bands over a map that is known everywhere, and training squares in it."""

import numpy as np
from scipy import ndimage

SIDE, SQUARE = 100, 5
GEOTRANSFORM = (500_000, 10, 0, 5_200_000, 0, -10)


def scene(seed=0, smooth=4.0, noise=0.6, classes=4):
    """The classes from 1, three bands, and the classes by the best rule that sees one cell."""
    random = np.random.default_rng(seed)
    fields = ndimage.gaussian_filter(random.normal(size=(classes, SIDE, SIDE)), (0, smooth, smooth))
    truth = (fields - fields.mean(axis=(1, 2), keepdims=True)).argmax(axis=0)
    means = random.normal(size=(classes, 3))
    cells = means[truth] + noise * random.normal(size=(SIDE, SIDE, 3))
    misfits = ((cells[..., None, :] - means) ** 2).sum(axis=-1) / (2 * noise**2)
    best = (np.log(np.bincount(truth.ravel())) - misfits).argmax(axis=-1)
    return truth + 1, np.moveaxis(cells, -1, 0).astype("f"), best + 1


def box(row, column, rows, columns):
    """The WKT of so many cells from this one on."""
    west, north = 500_000 + 10 * column, 5_200_000 - 10 * row
    east, south = west + 10 * columns, north - 10 * rows
    corners = (west, north), (east, north), (east, south), (west, south), (west, north)
    return f"POLYGON (({', '.join(f'{x} {y}' for x, y in corners)}))"


def squares(truth, count=4):
    """So many within each class, as WKT, and their classes."""
    random, shapes, classes = np.random.default_rng(1), [], []
    for code in np.unique(truth[truth > 0]):
        room = np.argwhere(ndimage.binary_erosion(truth == code, np.ones((SQUARE, SQUARE))))
        for row, column in random.choice(room, count, replace=False) - SQUARE // 2:
            shapes.append(box(row, column, SQUARE, SQUARE))
            classes.append(int(code))
    return shapes, classes


def centers(cells):
    """Of cells [cell, (row, column)]."""
    return (cells[:, ::-1] + 0.5) * (10, -10) + (500_000, 5_200_000)
