import numpy as np
import pytest

from transio.core.preparation.parts.interpolation import Surface


def kriged(points, values, target):
    """Ordinary kriging by its weights, as in the textbooks."""
    count = len(points)
    system = np.ones((count + 1, count + 1)) - np.diag([0] * count + [1])
    system[:count, :count] = np.linalg.norm(points - points[:, None], axis=-1)
    sides = np.append(np.linalg.norm(points - target, axis=1), 1)
    return np.linalg.solve(system, sides)[:count] @ values


def test_it_is_ordinary_kriging():
    random = np.random.default_rng(0)
    points, values = random.uniform(0, (900, 300), (15, 2)), random.normal(size=15)
    surface, targets = Surface(points, values), random.uniform(-100, 900, (5, 2))
    expected = [kriged(points, values, target) for target in targets]
    np.testing.assert_allclose(surface.at(targets), expected, atol=1e-9)
    without = kriged(points[1:], values[1:], points[0])
    assert surface.left_out_errors()[0] == pytest.approx(without - values[0])


def test_many_points_are_honored_and_a_plane_is_followed_between_them():
    random = np.random.default_rng(1)
    points, targets = random.uniform(0, 100, (1200, 2)), random.uniform(10, 90, (50, 2))
    surface = Surface(points, points @ (0.1, -0.3))
    np.testing.assert_allclose(surface.at(points[:50]), points[:50] @ (0.1, -0.3), atol=1e-9)
    np.testing.assert_allclose(surface.at(targets), targets @ (0.1, -0.3), atol=0.05)


def test_points_at_one_place_count_as_their_mean():
    assert Surface(np.ones((2, 2)), np.array([1.0, 4.0])).at(np.zeros((1, 2))) == 2.5
