"""The first step of every model: from the user's table to a matrix of numbers.

The matrix starts with a column of codes for each category, and may have gaps. Only parts of
scikit-learn, NumPy, pandas and skrub go into the step, so that it loads without skswarm.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import sparse
from sklearn.compose import ColumnTransformer
from sklearn.impute import SimpleImputer
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, OrdinalEncoder
from sklearn.utils import check_array

from skswarm.auto._columns import FEW_LEVELS, Column, Kind, read_column
from skswarm.auto._frames import columns_of, is_frame, is_pandas

_AS_FLOATS: dict[str, Any] = {"dtype": "float64", "ensure_all_finite": False}
_TEXT_COLUMNS, _OTHER_COLUMNS = 24, 6
# Longer columns of text are split into words, which is ten times as quick as groups of letters.
_FEW_CHARACTERS = 200_000


@dataclass(frozen=True)
class Table:
    step: Any
    n_rows: int
    # Of the step's result, roughly; for a sparse matrix, the values in a row.
    n_columns: int
    # The number of levels in each leading column of codes.
    levels: list[int] = field(default_factory=list)
    has_numbers: bool = True
    # All the columns of a sparse matrix; zero for any other table.
    sparse_width: int = 0
    # Whether any estimator could take X as it is.
    is_plain: bool = False
    identifiers: list[Any] = field(default_factory=list)

    @property
    def width(self) -> int:
        """The columns that a model gets, with the empty cells of a sparse matrix."""
        return self.sparse_width or self.n_columns

    @property
    def is_sparse(self) -> bool:
        return self.sparse_width > 0


def as_table(X: Any) -> Any:
    """Return a frame as it is, and anything else as an array or a CSR matrix."""
    if hasattr(X, "collect") and hasattr(X, "collect_schema"):
        raise TypeError("X is a lazy frame. Pass X.collect().")
    if is_frame(X):
        if 0 in X.shape:
            raise ValueError(f"X needs at least one row and one column; got shape {X.shape}.")
        return X
    try:
        return check_array(
            X,
            accept_sparse="csr",
            accept_large_sparse=False,
            dtype=(np.float64, np.float32),
            ensure_all_finite=False,
            input_name="X",
        )
    except ValueError as error:
        if "could not convert string" not in str(error):
            raise
        raise ValueError(f"X has text ({error}). Pass it as a pandas or Polars frame.") from error


def read_table(X: Any, seed: int) -> Table:
    """Choose the step by the kinds of the columns. What it learns, it learns in each fit."""
    n_rows, n_columns = X.shape
    if sparse.issparse(X):
        step = SimpleImputer(strategy="constant", fill_value=0, keep_empty_features=True)
        plain = bool(np.isfinite(X.data).all())
        n_values = math.ceil(X.nnz / n_rows) or 1
        return Table(step, n_rows, n_values, sparse_width=n_columns, is_plain=plain)
    if not is_frame(X):
        return Table(_numbers(), n_rows, n_columns, is_plain=bool(np.isfinite(X).all()))
    return _read_frame(X, seed)


def _read_frame(frame: Any, seed: int) -> Table:
    names, columns = list(frame.columns), [read_column(column) for column in columns_of(frame)]
    if all(column.kind == "identifier" for column in columns):
        columns = [column._replace(kind="text") for column in columns]

    def places(*kinds: Kind) -> list[int]:
        return [at for at, column in enumerate(columns) if column.kind in kinds]

    # A category of two levels comes last, to be treated as a number.
    categories = sorted(places("category"), key=lambda at: _is_flag(columns[at]))
    levels = [columns[at].n_levels for at in categories if not _is_flag(columns[at])]
    parts = [("categories", _codes(frame), categories), ("numbers", _numbers(), places("number"))]
    if rest := places("text", "other"):
        skrub = _skrub(f"The columns {[names[at] for at in rest]} hold dates, text or mixed values")
        longest = max(columns[at].n_characters for at in rest)
        parts.append(("others", _vectorizer(skrub, longest, seed), rest))
    step: Any = ColumnTransformer([part for part in parts if part[2]], sparse_threshold=0)
    if len(set(names)) < len(names) or len({type(name) is str for name in names}) > 1:
        skrub = _skrub("The names of the columns repeat, or only some of them are strings")
        step = make_pipeline(skrub.Cleaner(drop_null_fraction=None, datetime_format="-"), step)
    n_plain = len(places("number", "category"))
    return Table(
        step,
        n_rows=len(frame),
        n_columns=n_plain
        + _TEXT_COLUMNS * len(places("text"))
        + _OTHER_COLUMNS * len(places("other")),
        levels=levels,
        has_numbers=n_plain + len(rest) > len(levels),
        is_plain=len(places("number")) == len(names)
        and isinstance(step, ColumnTransformer)
        and bool(np.isfinite(check_array(frame, **_AS_FLOATS)).all()),
        identifiers=[names[at] for at in places("identifier")],
    )


def _is_flag(column: Column) -> bool:
    return column.n_levels + column.has_gaps <= 2


def _numbers() -> Any:
    gaps = dict.fromkeys(["nan", "posinf", "neginf"], np.nan)
    return make_pipeline(
        FunctionTransformer(check_array, kw_args=_AS_FLOATS),
        FunctionTransformer(np.nan_to_num, kw_args=gaps),
    )


def _codes(frame: Any) -> Any:
    """Give every kind of gap one spelling, whatever type a column has at prediction."""
    if is_pandas(frame):
        from pandas import DataFrame

        arguments = {"dtype": "object", "na_value": np.nan, "copy": True}
        objects = FunctionTransformer(DataFrame.to_numpy, kw_args=arguments)
    else:
        objects = FunctionTransformer(np.asarray, kw_args={"dtype": "object"})
    encoder = OrdinalEncoder(handle_unknown="use_encoded_value", unknown_value=np.nan)
    return make_pipeline(objects, encoder)


def _vectorizer(skrub: Any, n_characters: int, seed: int) -> Any:
    words = {"analyzer": "word", "ngram_range": (1, 1)} if n_characters > _FEW_CHARACTERS else {}
    vectorizer = skrub.TableVectorizer(
        cardinality_threshold=FEW_LEVELS,
        high_cardinality=skrub.StringEncoder(_TEXT_COLUMNS, random_state=seed, **words),
        datetime=skrub.DatetimeEncoder(add_weekday=True, add_day_of_year=True),
        drop_null_fraction=None,
    )
    return make_pipeline(vectorizer, _numbers())


def _skrub(reason: str) -> Any:
    try:
        import skrub
    except ImportError as error:
        raise ImportError(
            f'{reason}. Reading them needs skrub. Install it with: pip install "skswarm[auto]"'
        ) from error
    return skrub
