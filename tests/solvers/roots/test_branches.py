import numpy as np
import pytest

from oleoduct.solvers.roots.branches import Branches


def places(residuals, jacobian, starts):
    def system(x):
        return (
            (np.array(residuals(*x)), lambda: np.array(jacobian(*x))) if max(abs(x)) < 9 else None
        )

    branches = Branches(system, lambda nodes: 0.7, 1e-6)
    found = [x for start in starts for x in branches.follow(np.array(start, float))]
    return np.array(sorted(x.round(4).tolist() for x in found))


@pytest.mark.parametrize("height", [0.5, 1.9999])
def test_a_closed_curve_is_followed_once_round(height):
    found = places(
        lambda x, y: [x**2 + y**2 - 4, y - height],
        lambda x, y: [[2 * x, 2 * y], [0, 1]],
        [(3, -1), (-1, -1)],
    )
    half = np.sqrt(4 - height**2)
    assert found == pytest.approx(np.array([[-half, height], [half, height]]), abs=3e-4)


def test_each_branch_gives_its_zeros_even_where_it_runs_along_one_axis():
    found = places(
        lambda x, y: [x**2 - 1, np.sin(y / 2)],
        lambda x, y: [[2 * x, 0], [0, np.cos(y / 2) / 2]],
        [(3, 1), (0.5, 5), (-2, 2)],
    )
    expected = [[x, y] for x in (-1, 1) for y in (-2 * np.pi, 0, 2 * np.pi)]
    assert found == pytest.approx(np.array(expected), abs=3e-4)
