"""The work and the length of a ready-made candidate."""

import numpy as np
import pytest
from scipy import sparse
from sklearn.ensemble import GradientBoostingRegressor, RandomForestRegressor
from sklearn.neural_network import MLPRegressor
from sklearn.pipeline import make_pipeline

from skswarm.space.ready_made._suggest import suggest

X, y = np.zeros((100_000, 1)), np.resize([-1.0, 1.0], 100_000)


def guide_of(package, name, **settings):
    return suggest(getattr(pytest.importorskip(package), name)(**settings), X, y).guide


@pytest.mark.parametrize(
    ("package", "name", "settings", "rounds"),
    [
        ("lightgbm", "LGBMRegressor", {}, "n_estimators"),
        ("lightgbm", "LGBMRegressor", {"num_iterations": 50, "max_depth": 12}, "num_iterations"),
        ("xgboost", "XGBRegressor", {}, "n_estimators"),
        ("xgboost", "XGBRegressor", {"max_leaves": 20}, "n_estimators"),
        ("catboost", "CatBoostRegressor", {}, "iterations"),
        ("catboost", "CatBoostRegressor", {"n_estimators": 200}, "n_estimators"),
        ("sklearn.ensemble", "HistGradientBoostingRegressor", {}, "max_iter"),
        ("sklearn.ensemble", "GradientBoostingRegressor", {}, "n_estimators"),
    ],
)
def test_twice_the_rounds_are_nearly_twice_the_work(package, name, settings, rounds):
    guide = guide_of(package, name, **settings)
    start = guide.starts()[0]
    longer = guide.resized(start, 2)
    changed = {name for name in start if longer[name] != start[name]}
    assert changed == {rounds, "learning_rate"} and longer[rounds] == 2 * start[rounds]
    assert longer["learning_rate"] == 0.13  # 0.2 / 2**0.6
    assert 1.8 < guide.work(longer) / guide.work(start) < 2
    assert guide.work({}) > 0  # an untuned model may leave everything unset


def test_resizing_stops_at_the_ends_of_the_ranges():
    space, _, guide = suggest(make_pipeline(GradientBoostingRegressor()), X, y)
    name = "gradientboostingregressor__n_estimators"
    ends = [guide.resized(guide.starts()[0], factor)[name] for factor in (1e-3, 1e3)]
    assert ends == [space[name].low, space[name].high]


def test_rounds_that_are_not_searched_are_not_resized():
    guide = guide_of("lightgbm", "LGBMRegressor", early_stopping_round=5)
    assert guide.resized(guide.starts()[0], 2) is None
    assert suggest(RandomForestRegressor(), X, y).guide.resized({}, 2) is None


def test_a_wider_or_deeper_network_is_more_work():
    guide = suggest(MLPRegressor(), X, y).guide
    shapes = [100, 300, (100, 100)]
    works = [guide.work({"hidden_layer_sizes": shape, "max_iter": 1}) for shape in shapes]
    assert works == [200, 400, 400]


def test_a_subclass_that_fixes_its_layers_has_their_work():
    class Fixed(MLPRegressor):
        def __init__(self, alpha=1e-4, max_iter=10):
            super().__init__(hidden_layer_sizes=(50,), alpha=alpha, max_iter=max_iter)

    assert suggest(Fixed(), X, y).guide.work({"max_iter": 2}) == 300


def test_trees_are_sized_for_the_sample_on_which_they_are_compared():
    guide = guide_of("lightgbm", "LGBMRegressor")
    assert [g.starts()[0]["num_leaves"] for g in (guide, guide.on_a_sample(5000))] == [253, 80]


@pytest.mark.parametrize(
    ("table", "shares"),
    [
        (np.zeros((600, 3)), [1, 1, 1, 1]),
        (np.zeros((600, 10)), [0.5, 0.5, 0.7, 0.5]),
        (sparse.csr_array((600, 50)), [0.4, 0.5, 0.7, 0.5]),
        (["a text"] * 600, [0.4, 0.5, 0.7, 0.5]),
    ],
    ids=["narrow", "ten columns", "sparse", "texts"],
)
def test_the_trees_of_a_start_see_at_least_five_columns(table, shares):
    starts = suggest(GradientBoostingRegressor(), table).guide.starts()
    assert [start["max_features"] for start in starts] == shares


def test_every_start_learns_a_target_that_needs_all_three_columns_at_once():
    model = pytest.importorskip("lightgbm").LGBMRegressor(n_jobs=1, verbose=-1)
    table = np.random.default_rng(0).integers(2, size=(500, 3))
    target = table.all(axis=1) * 1.0
    for start in suggest(model, table, target).guide.starts():
        assert model.set_params(**start).fit(table, target).score(table, target) > 0.99


def test_large_trees_are_penalised_more_for_classes_than_for_numbers():
    guides = (guide_of("lightgbm", name) for name in ("LGBMClassifier", "LGBMRegressor"))
    assert [guide.starts()[0]["reg_lambda"] for guide in guides] == [12, 5]
