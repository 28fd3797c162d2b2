"""`krige`, beside its definition and the command."""

import multiprocessing

import numpy as np
import pandas as pd
import pytest

import shoalwatch

MODEL = "gaussian,sill=2,range=80,nugget=0.05"
random = np.random.default_rng(1)
X, Y = random.uniform(0, 500, (2, 300))
DEPTH = 25 + 2 * np.sin(X / 50 + Y / 90) + random.normal(0, 0.2, X.size)
AT_X, AT_Y = random.uniform(0, 500, (2, 4, 5))


def test_it_solves_the_system_of_ordinary_kriging():
    def covariance(x, y):
        return 2 * np.exp(-((np.hypot(X[:, None] - x, Y[:, None] - y) / 80) ** 2))

    left = np.block([[covariance(X, Y) + 0.05 * np.eye(X.size), np.ones((X.size, 1))], [np.ones(X.size), 0]])
    right = np.vstack([covariance(AT_X.ravel(), AT_Y.ravel()), np.ones(AT_X.size)])
    weights = np.linalg.solve(left, right)
    depth, u95 = shoalwatch.krige(X, Y, DEPTH, AT_X, AT_Y, MODEL, uncertainty=0)
    assert depth.shape == u95.shape == (4, 5)
    np.testing.assert_allclose(depth.ravel(), DEPTH @ weights[:-1], atol=1e-5)
    np.testing.assert_allclose(u95.ravel(), 1.959964 * np.sqrt(2.05 - (weights * right).sum(0)), atol=1e-5)


@pytest.mark.parametrize("choices", [{}, {"covariance": MODEL, "neighbours": 16}])
def test_it_equals_the_command(choices):
    soundings = pd.DataFrame({"x": X, "y": Y, "depth": DEPTH})
    points = pd.DataFrame({"x": AT_X.ravel(), "y": AT_Y.ravel()})
    theirs = shoalwatch.grid(soundings, at=points, **choices).data
    ours = shoalwatch.krige(soundings.x, soundings.y, soundings.depth, points.x, list(points.y), **choices)
    np.testing.assert_allclose(ours, [theirs.depth, theirs.u95], atol=1e-4)


def test_what_is_unknown_is_said_to_be():
    with pytest.warns(shoalwatch.SurveyWarning, match="1 of 2 points"):
        depth, u95 = shoalwatch.krige(X, Y, DEPTH, [250, 9000], 250)
    assert list(np.isnan(depth)) == list(np.isnan(u95)) == [False, True]
    masked = np.ma.masked_array(np.where(X < 50, 9999, DEPTH), X < 50)
    with pytest.warns(shoalwatch.SurveyWarning, match="no depth"):
        assert shoalwatch.krige(X, Y, masked, 60, 250, MODEL)[0] < 30
    assert shoalwatch.krige(X, Y, DEPTH, [], [])[0].shape == (0,)


@pytest.mark.parametrize(
    "arguments",
    [
        (X, Y[1:], DEPTH, 1, 1),
        (X, Y, DEPTH, [1, 2], [1, 2, 3]),
        ([], [], [], 1, 1),
        (X * np.nan, Y, DEPTH, 1, 1),
        (X, Y, DEPTH, np.inf, 1),
        (X, Y, DEPTH, "here", 1),
        (X, Y, DEPTH, 1, 1, "cubic,sill=1,range=1"),
        (X, Y, DEPTH, 1, 1, MODEL, -3),
    ],
)
def test_bad_arrays_are_refused(arguments):
    with pytest.raises(shoalwatch.InputError):
        shoalwatch.krige(*arguments)


def test_a_forked_process_can_krige_too():
    here = shoalwatch.krige(X, Y, DEPTH, AT_X, AT_Y)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        there = pool.apply_async(shoalwatch.krige, (X, Y, DEPTH, AT_X, AT_Y)).get(timeout=60)
    np.testing.assert_array_equal(here, there)
