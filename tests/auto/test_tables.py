import sys

import numpy as np
import pandas as pd
import pytest
from messy import messy_frame, regressor
from scipy import sparse
from sklearn.linear_model import Ridge

from skswarm.auto._columns import read_column
from skswarm.auto._problem import Problem
from skswarm.auto._table import read_table
from skswarm.auto._trees import booster

ROWS = np.random.default_rng(0).normal(size=(60, 3))
TARGET = ROWS @ [1.0, 2.0, 3.0]


def as_polars(frame):
    polars = pytest.importorskip("polars")
    columns = {
        name: [None if pd.isna(value) else value for value in column.astype(object)]
        for name, column in frame.items()
    }
    types = {"grade": polars.Categorical} if "grade" in frame else None
    return polars.DataFrame(columns, schema_overrides=types)


either_library = pytest.mark.parametrize("convert", [pd.DataFrame, as_polars])


@pytest.mark.slow
@pytest.mark.filterwarnings("error", "ignore::DeprecationWarning")
@either_library
def test_our_models_learn_from_every_kind_of_column(convert):
    pytest.importorskip("skrub")
    (X, y), (new_X, new_y) = messy_frame(), messy_frame(seed=1)
    model = regressor(models=None, max_time=1.5).fit(convert(X), y)
    assert not any(model.cv_results_["error"])
    assert {"linear", "network", "extra_trees"} <= set(model.leaderboard_["model"])
    assert model.score(convert(new_X), new_y) > 0.8
    assert "look like identifiers: ['id']" in model.summary()
    # One row, in which every column but the first is a gap.
    gaps = new_X[:1].assign(**dict.fromkeys(new_X.columns[1:], None))
    assert np.isfinite(model.predict(convert(gaps))).all()


@pytest.mark.parametrize(
    ("values", "kind"),
    [
        (["a", "b", "c"] * 20, "category"),
        ([f"town {n % 50}" for n in range(400)], "category"),
        (pd.Categorical([3, 1, 2] * 20), "category"),
        ([f"C-{n:04}" for n in range(60)], "identifier"),
        ([f"it came {n} days late" for n in range(60)], "text"),
        ([f"2020-01-{n:02}" for n in range(1, 29)], "other"),
        ([str(n / 7) for n in range(60)], "other"),
        ([1, "a", 2.5] * 20, "other"),
        (pd.array([1, None, 3] * 20, dtype="Int64"), "number"),
    ],
)
def test_columns_are_told_apart(values, kind):
    assert read_column(pd.Series(values)).kind == kind


@pytest.mark.slow
@either_library
@pytest.mark.parametrize("column", ["text", "date", "date as text", "number as text", "duration"])
def test_what_a_column_says_reaches_the_model(column, convert):
    pytest.importorskip("skrub")
    rng = np.random.default_rng(0)
    y = rng.integers(0, 2, 120)
    days = pd.Series(pd.to_timedelta(2000 * y + rng.integers(0, 99, 120), "D"))
    values = {
        "text": [f"parcel {n} came {['late', 'soon'][k]} again" for n, k in enumerate(y)],
        "date": pd.Timestamp("2010-01-01") + days,
        "date as text": (pd.Timestamp("2010-01-01") + days).dt.strftime("%Y-%m-%d"),
        "number as text": days.dt.days.astype(str),
        "duration": days,
    }
    X = convert(pd.DataFrame({"x": values[column]}))
    assert regressor().fit(X[:90], y[:90]).score(X[90:], y[90:]) > 0.9


@either_library
def test_a_new_value_counts_as_a_gap_and_needs_no_skrub(convert, monkeypatch):
    monkeypatch.setitem(sys.modules, "skrub", None)
    X, y = messy_frame(60)
    model = regressor().fit(convert(X[["size", "city", "grade", "flag"]]), y)
    new = pd.DataFrame({"size": 0.0, "city": ["Oslo", "Lima", "Rome", None]})
    oslo, lima, rome, gap = model.predict(convert(new.assign(grade="a", flag=True)))
    assert oslo - lima == pytest.approx(3, abs=0.3)
    assert lima < rome == gap < oslo


def test_columns_that_need_skrub_are_named_with_the_install_line(monkeypatch):
    monkeypatch.setitem(sys.modules, "skrub", None)
    with pytest.raises(ImportError, match=r"\['when', 'day', 'note'\].*skswarm\[auto\]"):
        regressor().fit(*messy_frame())


@either_library
def test_columns_are_found_by_name(convert):
    X = pd.DataFrame(ROWS, columns=list("abc"))
    model = regressor().fit(convert(X), TARGET)
    expected, reordered = model.predict(convert(X)), convert(X[list("cab")].assign(extra=1))
    np.testing.assert_allclose(expected, TARGET, atol=0.01)
    np.testing.assert_allclose(model.predict(reordered), expected)
    np.testing.assert_allclose(model.ensemble_.predict(convert(X)), expected)
    np.testing.assert_allclose(model.predict(ROWS), expected)
    with pytest.raises(ValueError, match=r"lacks columns that fit saw: \['b'\]"):
        model.predict(convert(X[["a", "c"]]))


@pytest.mark.parametrize(
    "names",
    [
        [2, 0, 1],
        [("a", 1), ("a", 2), ("b", 1)],
        ["", "a__b", '{"é": [1]}'],
        pytest.param(["a", 1, None], marks=pytest.mark.slow),
        pytest.param(["a", "a", "b"], marks=pytest.mark.slow),
    ],
    ids=str,
)
def test_any_names_will_do(names):
    X = pd.DataFrame(ROWS, columns=names)
    np.testing.assert_allclose(regressor().fit(X, TARGET).predict(X), TARGET, atol=0.01)


def test_an_array_may_have_gaps_and_infinities():
    X = ROWS.copy()
    X[:3, 0] = np.nan, np.inf, -np.inf
    before = X.copy()
    assert regressor().fit(X, TARGET).score(X, TARGET) > 0.95
    np.testing.assert_array_equal(X, before)


@pytest.mark.parametrize("form", [sparse.csr_matrix, sparse.coo_array])
def test_a_sparse_matrix_reaches_the_model_sparse(form):
    class Picky(Ridge):
        def fit(self, X, y):
            assert sparse.issparse(X)
            return super().fit(X, y)

    X = np.where(np.arange(60)[:, None] == 0, np.nan, ROWS)
    model = regressor(models={"picky": (Picky(), {})}).fit(form(X), TARGET)
    assert model.score(form(ROWS), TARGET) > 0.99


@pytest.mark.slow
def test_our_models_keep_a_wide_sparse_matrix_sparse():
    X = sparse.hstack([ROWS, sparse.random(60, 3000, 0.001, random_state=0)]).tocsr()
    model = regressor(models=None).fit(X, TARGET)
    assert not any(model.cv_results_["error"])
    assert all(sparse.issparse(member[:-1].transform(X)) for member in model.ensemble_.estimators_)
    assert model.score(X, TARGET) > 0.9


def test_the_step_learns_from_its_own_rows_only():
    X = pd.DataFrame({"city": ["a", "b", "c"] * 5 + ["held out"]})
    assert np.isnan(read_table(X, 0).step.fit(X[:-1]).transform(X[-1:])).all()


@pytest.mark.parametrize(
    ("X", "message"),
    [
        (np.array([["a"]] * 60), "Pass it as a pandas or Polars frame"),
        (pd.DataFrame(index=range(60)), "at least one row and one column"),
        (ROWS[:50], "X has 50 rows but y has 60"),
    ],
)
def test_a_bad_table_is_refused(X, message):
    with pytest.raises(ValueError, match=message):
        regressor().fit(X, TARGET)


def test_a_model_that_would_outlast_the_limit_is_not_started():
    X = sparse.random(300, 200_000, density=1e-4, format="csr", random_state=0)
    model = regressor(models=None, max_time=0.5).fit(X, np.arange(300.0))
    assert model.leaderboard_["model"] == ["linear"]
    assert "Left out extra_trees: max_time left no time for it" in model.summary()


@pytest.mark.parametrize(("n_columns", "share"), [(3, 1), (10, 0.8), (30, 0.5)])
def test_a_boosters_starts_leave_out_no_column_of_a_narrow_table(n_columns, share):
    X = np.random.default_rng(0).normal(size=(200, n_columns))
    problem = Problem(read_table(X, 0), X[:, 0], 0, None, False, 0, 60)
    *_, start = booster(problem).starts
    assert start.get("model__colsample_bytree", start.get("model__max_features")) == share
