import math

from oleoduct.solvers.roots.scalar import Point, refine, turning_points


def test_a_fold_is_found_where_the_slope_all_but_vanishes():
    """The cubic through the two ends is the parabola alone, and shows nothing of the dip."""

    def curve(x):
        dip = 0.01 * math.exp(-(((x - 0.38) / 0.02) ** 2))
        return Point(x, x - x**2 - dip, 1 - 2 * x + dip * 2 * (x - 0.38) / 0.02**2)

    points = refine(curve, [curve(0), curve(0.49)], finest=0.02, noise=1e-6)
    crest, trough = turning_points(curve, points)
    assert 0.33 < crest.x < trough.x < 0.39 and crest.value > trough.value
