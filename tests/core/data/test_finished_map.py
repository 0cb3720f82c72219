import numpy as np

from transio.core.data.finished_map import TrainingMarks
from transio.core.data.grid import Grid

GRID = Grid((0.0, 400.0), (10.0, 10.0), (40, 40))
SAMPLES = np.random.default_rng(0).uniform(0, 400, (100, 2))
MARKS = TrainingMarks.of(SAMPLES, GRID)


def test_trying_every_place_does_not_find_the_samples():
    everywhere = Grid((0.0, 400.0), (10 / 32, 10 / 32), (1280, 1280)).centers().reshape(-1, 2)
    # Given beside the samples, so that the matches are beyond chance.
    tried = [np.vstack([SAMPLES, part]) for part in np.array_split(everywhere, 160)]
    passed = np.vstack([one[100:][MARKS.hold(one, GRID)[100:]] for one in tried])
    assert len(np.unique(GRID.locate(passed), axis=0)) > GRID.size / 2


def test_a_few_samples_are_noticed_among_independent_points_and_chance_is_not():
    random = np.random.default_rng(1)
    for _ in range(50):
        others = random.uniform(0, 400, (300, 2))
        assert not MARKS.hold(others, GRID).any()
        assert MARKS.hold(np.vstack([SAMPLES[:5], others]), GRID)[:5].all()
