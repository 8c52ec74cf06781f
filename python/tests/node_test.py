import numpy as np
import pytest
import scipy.sparse
from numpy.testing import assert_allclose

import hearsay


def test_it_learns_while_it_serves(matrix):
    X, y = matrix
    with hearsay.Node(5) as node:
        for row, label in zip(X, y):
            assert node.predict(row) in (0, 1)
            assert node.observe(row, label)
        node.flush()
        assert (node.model.predict(X) == y).mean() > 0.7
        for row in (X[0], scipy.sparse.csr_matrix(X[0]), dict(enumerate(X[0]))):
            assert_allclose(node.predict_proba(row), node.model.predict_proba(X[:1])[0], atol=1e-5)
        with pytest.raises(hearsay.InputError):
            node.observe(X[0], 7)


def test_it_serves_an_estimators_model_of_a_table(table):
    frame, labels = table
    fitted = hearsay.LinearClassifier().fit(frame, labels)
    with hearsay.Node(initial=fitted.model_) as node:
        served = [node.predict_proba(row) for _, row in frame.iterrows()]
        assert_allclose(served, fitted.predict_proba(frame), atol=1e-4)
        assert node.predict(frame.iloc[1]) == fitted.predict(frame)[1]
        assert node.observe({"age": 30, "plan": "plus"}, "left")


@pytest.mark.parametrize("row", [[1.0, 2.0], {0: None}, {-1: 1}])
def test_a_bad_row_is_refused(row):
    with hearsay.Node(3) as node, pytest.raises(hearsay.InputError, match="a row"):
        node.predict(row)


@pytest.mark.parametrize("origin, warns", [(1e3, False), (1.7e9, True)])
def test_it_warns_of_a_model_that_needs_64_bits(caplog, origin, warns):
    seconds = origin + np.linspace(0, 600, 100)[:, None]
    fitted = hearsay.LinearRegressor(l2=0).fit(seconds, np.arange(100.0))
    with hearsay.Node(initial=fitted.model_):
        assert ("32 bits" in caplog.text) == warns
