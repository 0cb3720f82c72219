"""The neighbors and weights of nodes near data, against a search of all pairs."""

import numpy as np
import pytest
from chains import chain

from transio.core.data.grid import Grid
from transio.core.estimation.cokriging import IndicatorCokriging
from transio.core.estimation.neighbors import Search
from transio.core.feedback import SILENT
from transio.core.simulation.frames import Frames
from transio.core.simulation.sequential import layouts
from transio.core.simulation.sequential.conditioning import Conditioning
from transio.core.simulation.sequential.lattice import multigrid_path
from transio.core.simulation.sequential.stencil import Stencil

SCENES = pytest.mark.parametrize("counts", [(20, 15), (9, 8, 7)])
LEVELS = pytest.mark.parametrize("depth", [-2, -1])


def scene(counts, depth):
    """The model, a stencil, its data, and the cell of each slot. Many data lie off the lattice."""
    ndim = len(counts)
    model, grid = chain("reversible", ndim), Grid((0.0,) * ndim, (1.0, 1.3, 0.4)[:ndim], counts)
    frames, box = Frames.of(model, grid), (np.zeros(ndim, int), np.array(grid.shape) - 1)
    path = multigrid_path(box, np.ones(ndim, bool), frames.in_ranges(model.metric), 8, 1, 0)
    lattice = path[depth]
    stencil = Stencil(lattice, frames, model.metric, Search(8))
    around = np.array(lattice.shape) + 8
    cells = np.random.default_rng(1).integers(around * lattice.spacing, size=(150, ndim))
    cells += lattice.corner - 4 * lattice.spacing
    conditioning = Conditioning(stencil, cells)
    places = np.zeros((lattice.slot_count, ndim), int)
    for phase, own in enumerate(lattice.by_phase(places)):
        own[...] = lattice.cells_of(phase)
    return model, stencil, conditioning, np.concatenate([places, cells[conditioning.kept]])


@SCENES
@LEVELS
def test_each_node_is_paired_with_all_data_in_its_reach(counts, depth):
    _, stencil, conditioning, places = scene(counts, depth)
    lattice, expected = stencil.lattice, set()
    data = places[lattice.slot_count :]
    slots = lattice.by_phase(np.arange(lattice.slot_count))
    nodes = {tuple(places[slot]): slot for slot in slots.ravel()}
    own_slots = np.array([nodes.get(tuple(cell), 10**9) for cell in data])
    nearest = lattice.corner + lattice.nearest_nodes(data) * lattice.spacing
    for phase in range(lattice.inherited, len(slots)):
        for slot in np.setdiff1d(slots[phase], own_slots):
            distances = np.linalg.norm((data - places[slot]) @ stencil.metrics[0].T, axis=1)
            close = distances <= min(stencil.data_radii[phase], 1.5) + 1e-10
            close &= (np.abs(nearest - places[slot]) < lattice.period * lattice.spacing).all(axis=1)
            close &= own_slots // lattice.phase_slots >= phase  # or the stencil has it as a node
            expected |= {(slot, lattice.slot_count + datum) for datum in np.flatnonzero(close)}
    pairs = conditioning.pairs(SILENT)
    assert len(pairs.slots) == len(expected) > 50
    assert set(zip(pairs.slots, pairs.data)) == expected
    np.testing.assert_array_equal(pairs.offsets.T, places[pairs.data] - places[pairs.slots])


@SCENES
@LEVELS
@pytest.mark.parametrize("elements", [1000, 2_000_000])
def test_a_node_has_the_weights_of_its_own_neighbors(counts, depth, elements, monkeypatch):
    monkeypatch.setattr(layouts, "SYSTEM_ELEMENTS", elements)
    model, stencil, conditioning, places = scene(counts, depth)
    lattice, estimator = stencil.lattice, IndicatorCokriging(model)
    pairs, seen = conditioning.pairs(SILENT), []
    arranged = layouts.Layouts(estimator, stencil, pairs)
    for phase in range(len(lattice.phases)):
        for slots, neighbors, numbers, weights in arranged.pieces(phase):
            assert (slots // lattice.phase_slots == phase).all()
            is_datum = neighbors >= lattice.slot_count
            of_nodes = stencil.offsets[:, [phase]] * lattice.spacing
            offsets = np.where(is_datum[..., None], places[neighbors] - places[slots], of_nodes)
            valid = is_datum | np.isfinite(stencil.distances[:, [phase]])
            own = estimator.weights(-offsets @ stencil.frames.steps[0], valid).table(slice(None))
            np.testing.assert_allclose(weights.table(slice(None))[numbers], own, atol=1e-4)
            seen += slots.tolist()
    assert sorted(seen) == np.unique(pairs.slots).tolist()
