"""Ranges mean the same whatever the unit of the target or of the weights."""

import numpy as np
import pytest
from sklearn import config_context
from sklearn.base import clone
from sklearn.datasets import make_friedman1
from sklearn.ensemble import BaggingRegressor, RandomForestRegressor
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import r2_score
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVR
from test_suggested_candidates import ROUNDS, make

from skswarm import SwarmSearchCV, suggest_space
from skswarm.space._space import Space
from skswarm.space.ready_made._suggest import suggest

pytestmark = pytest.mark.filterwarnings("ignore")

X, TARGET = make_friedman1(200, 5, random_state=0)
X, TARGET = StandardScaler().fit_transform(X), TARGET + 5
LABELS = (np.median(TARGET) < TARGET).astype(int)
WEIGHTS = np.tile([0.5, 1.5], 100)


def middle(model, y, **params):
    """Fit the candidate in the middle of the space, with few and bold rounds."""
    space = Space(suggest_space(model, X, y, **params))
    settings = space.params_at(np.full(space.n_dims, 0.49))
    settings |= dict.fromkeys(settings.keys() & ROUNDS, 25)
    settings |= dict.fromkeys(settings.keys() & {"learning_rate"}, 0.2)
    return clone(model).set_params(**settings).fit(X, y, **params)


@pytest.mark.parametrize("unit", [1, 1e4])
@pytest.mark.parametrize(
    ("package", "name", "objective"),
    [
        *(
            ("lightgbm", "LGBMRegressor", loss)
            for loss in ("l2", "mae", "quantile", "mape", "gamma", "tweedie", "poisson")
        ),
        *(
            ("xgboost", "XGBRegressor", loss)
            for loss in ("reg:absoluteerror", "reg:gamma", "reg:tweedie", "count:poisson")
        ),
    ],
)
def test_a_booster_learns_under_any_loss(package, name, objective, unit):
    model, _ = make(package, name, {"objective": objective})
    y = unit * TARGET
    assert np.corrcoef(middle(model, y).predict(X), y)[0, 1] > 0.8


def test_the_l1_penalty_of_an_unknown_loss_is_not_searched():
    model, _ = make("lightgbm", "LGBMRegressor", {"objective": lambda y, p: (p - y, y**0)})
    assert "reg_alpha" not in suggest_space(model, X, TARGET)


@pytest.mark.parametrize("unit", [1e-3, 1e3])
@pytest.mark.parametrize(
    "case",
    [
        ("lightgbm", "LGBMClassifier", {}),
        ("xgboost", "XGBClassifier", {}),
        ("catboost", "CatBoostRegressor", {}),
        ("sklearn.ensemble", "HistGradientBoostingRegressor", {"max_bins": 16}),
        ("sklearn.ensemble", "RandomForestRegressor", {}),
        ("sklearn.svm", "SVR", {}),
        ("sklearn.svm", "LinearSVC", {}),
        ("sklearn.kernel_ridge", "KernelRidge", {"kernel": "rbf"}),
        ("sklearn.linear_model", "Ridge", {}),
        ("sklearn.linear_model", "LogisticRegression", {}),
        ("sklearn.linear_model", "SGDRegressor", {}),
        ("sklearn.neural_network", "MLPClassifier", {}),
    ],
    ids=lambda case: case[1],
)
def test_the_unit_of_the_weights_hardly_changes_a_candidate(case, unit):
    model, like = make(*case)
    y = LABELS if like.dtype.kind == "i" else TARGET
    plain, scaled = (middle(model, y, sample_weight=factor * WEIGHTS) for factor in (1, unit))
    method = next(m for m in ("predict_proba", "decision_function", "predict") if hasattr(plain, m))
    assert r2_score(getattr(plain, method)(X), getattr(scaled, method)(X)) > 0.9


def test_a_forest_draws_a_share_of_rows_only_where_weights_leave_it_one():
    forest = RandomForestRegressor()
    assert "max_samples" in suggest_space(forest, X, TARGET, sample_weight=WEIGHTS)
    assert "max_samples" not in suggest_space(forest, X, TARGET, sample_weight=1000 * WEIGHTS)


def test_only_weights_that_reach_the_model_count():
    def least_c(model, **params):
        space = suggest_space(model, X, TARGET, **params)
        return next(space[name].low for name in space if name.endswith("C"))

    pipeline, heavy = Pipeline([("scale", StandardScaler()), ("regressor", SVR())]), 100 * WEIGHTS
    plain = least_c(SVR())
    assert least_c(pipeline, regressor__sample_weight=heavy) == pytest.approx(plain / 100)
    assert least_c(pipeline, scale__sample_weight=heavy) == plain
    assert least_c(BaggingRegressor(SVR()), sample_weight=heavy) == plain
    with config_context(enable_metadata_routing=True):
        pipeline[-1].set_fit_request(sample_weight="cost")
        assert least_c(pipeline, cost=heavy) == pytest.approx(plain / 100)
        assert least_c(pipeline, sample_weight=heavy) == plain


def test_a_search_hands_its_weights_to_the_space():
    weights = {"sample_weight": WEIGHTS / 200}
    search = SwarmSearchCV(SVR(), "auto", n_iter=2, cv=2).fit(X, TARGET, **weights)
    assert search.param_distributions_ == suggest_space(SVR(), X, TARGET, **weights)
    assert search.param_distributions_ != suggest_space(SVR(), X, TARGET)


def test_a_logistic_regression_without_a_penalty_gets_none():
    ways = [{"C": np.inf}, {"alpha": 0}, {"penalty": None}]
    for way in [way for way in ways if way.keys() <= LogisticRegression().get_params().keys()]:
        assert set(suggest_space(LogisticRegression(**way), X, LABELS)) == {"tol"}


def test_rare_positives_leave_xgboost_room_to_split():
    model, _ = make("xgboost", "XGBClassifier", {})
    rare = (np.sort(TARGET)[-7] < TARGET).astype(int)
    hessian_of_all_rows = len(rare) * rare.var()
    assert suggest_space(model, X, rare)["min_child_weight"].high < hessian_of_all_rows / 4


@pytest.mark.parametrize("depth", [None, 0, 5])
def test_xgboost_can_grow_the_most_leaves_suggested(depth):
    settings = {"max_leaves": 8, "max_depth": depth, "n_estimators": 1, "grow_policy": "lossguide"}
    model, _ = make("xgboost", "XGBRegressor", settings)
    rows, y = make_friedman1(3000, random_state=0)
    space = suggest_space(model, rows, y)
    most = space["max_leaves"].high
    model.set_params(max_leaves=most, max_depth=space.get("max_depth", [depth])[0])
    assert model.fit(rows, y).get_booster().get_dump()[0].count("leaf=") == most


def test_a_booster_that_stops_early_in_any_way_keeps_its_rounds():
    lightgbm, xgboost, catboost = map(pytest.importorskip, ("lightgbm", "xgboost", "catboost"))
    piped = Pipeline([("model", lightgbm.LGBMRegressor())])
    for model, params, stops in [
        (piped, {"model__callbacks": [lightgbm.early_stopping(5)]}, True),
        (piped, {"model__callbacks": [lightgbm.log_evaluation(5)]}, False),
        (lightgbm.LGBMRegressor(n_iter_no_change=5), {}, True),
        (lightgbm.LGBMRegressor(early_stopping_round=-1), {}, False),
        (xgboost.XGBRegressor(callbacks=[xgboost.callback.EarlyStopping(rounds=5)]), {}, True),
        (catboost.CatBoostRegressor(od_type="Iter"), {}, True),
        (catboost.CatBoostRegressor(), {"early_stopping_rounds": 5}, True),
    ]:
        space, _, guide = suggest(model, X, TARGET, params=params)
        names = {name.rpartition("__")[2] for name in [*space, *guide.starts()[0]]}
        assert names.isdisjoint(ROUNDS) == stops


def test_a_network_reaches_a_large_target():
    model, _ = make("sklearn.neural_network", "MLPRegressor", {})
    prices = 2e4 * TARGET
    model.set_params(**suggest(model, X, prices).guide.starts()[0])
    assert model.fit(X, prices).score(X, prices) > 0.8


def test_a_boosters_first_start_has_trees_that_grow_with_the_rows():
    model, _ = make("lightgbm", "LGBMRegressor", {})
    first = [suggest(model, np.zeros((n, 1))).guide.starts()[0] for n in (500, 20_000, 1_000_000)]
    assert [start["num_leaves"] for start in first] == [6, 71, 800]
