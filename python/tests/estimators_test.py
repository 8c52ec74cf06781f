import pickle
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LogisticRegression, PoissonRegressor, Ridge
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

import hearsay
from hearsay import LinearClassifier, LinearRegressor, _views


@parametrize_with_checks([LinearClassifier(), LinearRegressor()])
def test_follows_scikit_learn(estimator, check):
    check(estimator)


LAYOUTS = [np.asarray, np.asfortranarray, scipy.sparse.csr_matrix, scipy.sparse.coo_matrix,
           pd.DataFrame, partial(pd.DataFrame, columns=list("abcde"))]


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("classes", [2, 3])
def test_matches_logistic_regression(matrix, layout, classes):
    X, y = matrix
    y = y + (classes == 3) * (X[:, 3] > 0.2)
    weights = np.random.default_rng(3).integers(0, 4, len(y))
    ours = LinearClassifier(l2=0.01, nodes=3).fit(layout(X), y, weights)
    theirs = LogisticRegression(C=1 / (0.01 * weights.sum()), solver="newton-cg", tol=1e-8)
    theirs.fit(X, y, weights)
    assert ours.converged_
    assert_allclose(ours.predict_proba(layout(X)), theirs.predict_proba(X), rtol=0, atol=1e-5)
    assert_allclose(ours.coef_, theirs.coef_, atol=1e-4)
    assert_array_equal(ours.predict(layout(X)), theirs.predict(X))


def test_matches_other_regressors(matrix):
    X, y = matrix
    for ours, theirs in [(LinearRegressor(l2=0.01), Ridge(0.01 * len(y))),
                         (LinearRegressor("poisson", l2=0.01),
                          PoissonRegressor(alpha=0.01, solver="newton-cholesky", tol=1e-10))]:
        assert_allclose(ours.fit(X, y).predict(X), theirs.fit(X, y).predict(X), atol=1e-5)
        assert ours.intercept_ == pytest.approx(theirs.intercept_, abs=1e-5)


def test_python_copies_no_rows(matrix):
    X = matrix[0]
    for rows in (X, np.asfortranarray(X), X.astype(np.float32)):
        assert np.shares_memory(_views.to_features(rows), rows)
    sparse = scipy.sparse.csr_matrix(X)
    assert np.shares_memory(_views.to_features(sparse).data, sparse.data)
    frame = pd.DataFrame({"a": X[:, 0], "b": X[:, 1]})
    assert np.shares_memory(_views.to_features(frame)[1].values, frame.b.values)


def test_a_frame_gives_the_model_of_its_csv_file(table, command):
    frame, labels = table
    frame.assign(outcome=labels).to_csv("table.csv", index=False)
    command("train", "--data", "table.csv", "--label", "outcome", "--nodes", "2", "--out", "out",
            "--set", "model.standardize=true")
    theirs = LinearClassifier.from_model("out/model.json")
    ours = LinearClassifier(standardize=True).fit(frame, labels)
    assert list(ours.feature_names_in_) == ["age", "plan"]
    assert "plan=basic" in ours.coef_names_
    assert_allclose(ours.predict_proba(frame[["plan", "age"]]), theirs.predict_proba(frame),
                    atol=1e-5)
    ours.model_.save("model.json")
    assert command("predict", "model.json", "table.csv").split() == list(ours.predict(frame))


def test_takes_dates_and_pandas_own_types(table):
    frame, labels = table
    plain = LinearClassifier().fit(frame, labels).predict_proba(frame)
    typed = frame.astype({"age": "Int64", "plan": "category"})
    assert_allclose(LinearClassifier().fit(typed, labels).predict_proba(typed), plain, atol=1e-6)
    days = pd.DataFrame({"day": pd.date_range("2024-01-01", periods=100)})
    fitted = LinearRegressor(l2=1e-8, standardize=True).fit(days, np.arange(100.0))
    assert_allclose(fitted.predict(days), np.arange(100), atol=0.05)


def test_pickles_and_searches(table, matrix):
    fitted = LinearClassifier().fit(*table)
    copy = pickle.loads(pickle.dumps(fitted))
    assert_array_equal(copy.predict_proba(table[0]), fitted.predict_proba(table[0]))
    search = GridSearchCV(make_pipeline(StandardScaler(), LinearClassifier()),
                          {"linearclassifier__l2": [100, 0.01]}, scoring="neg_log_loss", cv=3)
    assert search.fit(*matrix).best_params_ == {"linearclassifier__l2": 0.01}


def test_warns_only_when_it_has_not_converged(matrix, recwarn):
    LinearClassifier().fit(*matrix)
    assert not recwarn.list
    with pytest.warns(ConvergenceWarning):
        assert not LinearClassifier(settings={"stop.epochs": 1}).fit(*matrix).converged_


def test_errors_name_their_cause(table):
    frame, labels = table
    with pytest.raises(hearsay.InputError, match="model.l2"):
        LinearClassifier(l2=-1).fit(frame, labels)
    with pytest.raises(hearsay.InputError, match="age"):
        LinearClassifier().fit(frame.assign(age=np.inf), labels)
    with pytest.raises(ValueError, match="599"):
        LinearClassifier().fit(frame, labels[1:])
    fitted = LinearClassifier().fit(frame, labels)
    with pytest.raises(hearsay.InputError, match="plan"):
        fitted.predict(frame[["age"]])
    with pytest.raises(hearsay.InputError, match="age"):
        fitted.predict(frame.assign(age="old"))


@pytest.mark.parametrize("classes", [[" a", "a", "b"], [0, 2 ** 60, 2 ** 60 + 1], ["a", None, "b"]])
def test_labels_are_never_merged_or_dropped(matrix, classes):
    with pytest.raises(hearsay.InputError, match="label"):
        LinearClassifier().fit(matrix[0], np.resize(classes, 400))


@pytest.mark.parametrize("joins", [False, True])
@pytest.mark.parametrize("data", ["table", "matrix"])
def test_every_host_gets_the_model_of_all_the_rows(request, addresses, joins, data):
    X, y = request.getfixturevalue(data)
    # Each host has only one of the classes.
    shards = [(X[y == label], y[y == label]) for label in np.unique(y)]
    places = ([{"listen": addresses[0], "nodes": 2}, {"join": addresses[0]}] if joins else
              [{"hosts": addresses, "node_id": node} for node in (0, 1)])
    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(lambda place, shard: LinearClassifier(**place).fit(*shard),
                                 places, shards)
    assert first.converged_ and second.converged_
    assert_array_equal(first.coef_, second.coef_)
    assert_allclose(first.predict_proba(X), LinearClassifier().fit(X, y).predict_proba(X),
                    atol=1e-5)


@pytest.mark.parametrize("joins", [False, True])
def test_hosts_must_have_the_same_number_of_columns(matrix, addresses, joins, caplog):
    X, y = matrix
    places = ([{"listen": addresses[0], "nodes": 2}, {"join": addresses[0]}] if joins else
              [{"hosts": addresses, "node_id": node} for node in (0, 1)])
    brief = {"network.wait_seconds": 3}
    with ThreadPoolExecutor(2) as pool:
        fits = [pool.submit(LinearClassifier(**place, settings=brief).fit, rows, y)
                for place, rows in zip(places, (X, X[:, :4]))]
    assert all(isinstance(fit.exception(), hearsay.JobFailed) for fit in fits)
    assert "columns is 5 there, and 4 here" in caplog.text


def test_a_class_weight_must_name_a_label(matrix):
    with pytest.raises(hearsay.InputError, match="class_weight has '1'"):
        LinearClassifier(class_weight={"1": 5}).fit(*matrix)


def test_a_wide_model_matches_logistic_regression_at_a_tight_tolerance():
    X = np.random.default_rng(4).normal(size=(200, 1100))
    y = X[:, 0] > 0
    ours = LinearClassifier(l2=0.01, tolerance=1e-10).fit(X, y)
    theirs = LogisticRegression(C=1 / (0.01 * 200), solver="newton-cg", tol=1e-8).fit(X, y)
    assert_allclose(ours.predict_proba(X), theirs.predict_proba(X), rtol=0, atol=1e-5)
