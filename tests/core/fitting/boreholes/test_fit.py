"""The automatic fit to boreholes."""

import numpy as np
import pytest
from chains import chain
from mosaics import chain_holes

from transio.core.data.legend import Legend
from transio.core.data.samples import Samples
from transio.core.feedback import Feedback
from transio.core.fitting.automatic import fit_automatic
from transio.core.fitting.boreholes.fit import fit_boreholes


def with_third_class(rows):
    """Holes of 60 m, sampled every 0.5 m, where these samples from the top are of a third class."""
    holes = chain_holes(chain("equal", 3, 2, length=10.0), holes=30, length=120, step=0.5)
    from_top = np.rint(119 - 2 * holes.coordinates[:, 2])
    classes = np.where(np.isin(from_top, rows), 2, holes.classes)
    legend = Legend.from_codes([1, 2, 3])
    return holes, Samples.from_classes(holes.coordinates, classes, legend, None, holes.groups)


def test_topsoil_keeps_its_thickness_and_is_named():
    (without, samples), warnings = with_third_class(range(3)), []
    thicknesses = fit_automatic(samples, feedback=Feedback(warn=warnings.append)).mean_lengths[2]
    assert thicknesses[2] == pytest.approx(1.5, rel=0.05)
    np.testing.assert_allclose(thicknesses[:2], fit_boreholes(without).mean_lengths[2], rtol=0.15)
    assert any("'3' lies at the top" in line for line in warnings)


def test_bedrock_is_thicker_than_logged_but_not_without_bound():
    samples, warnings = with_third_class(range(114, 120))[1], []
    thickness = fit_automatic(samples, feedback=Feedback(warn=warnings.append)).mean_lengths[2, 2]
    assert 3 < thickness < 12.5
    assert not any("at the top" in line for line in warnings)


def test_many_classes_get_an_order_only_if_the_logs_show_one():
    holes = chain_holes(chain("reversible", 3, 10), holes=6, length=300)
    assert fit_boreholes(holes).factors() is not None
    in_turn = (holes.coordinates[:, 2] // 3 + holes.groups).astype(int) % 10
    cyclic = Samples.from_classes(holes.coordinates, in_turn, holes.legend, None, holes.groups)
    upward = fit_boreholes(cyclic).rates[2]
    assert upward[0, 1] > 20 * upward[1, 0]
