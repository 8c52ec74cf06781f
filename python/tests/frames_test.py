"""Frames whose types, names or order could make a wrong answer look right."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import hearsay
from hearsay import InputError, LinearClassifier, LinearRegressor

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
LABELS = [10.0, 0.0] * 5


def column_of(*values):
    return pd.DataFrame({"v": list(values) * 5})


@pytest.mark.parametrize("frame", [
    column_of(True, False), column_of(1, 2), column_of(0.5, 2.0),
    column_of(*pd.to_datetime(["2024-01-01", "2024-01-02"])), column_of(*pd.cut([1, 9], 2))])
def test_a_category_matches_whatever_its_type(frame):
    fitted = LinearRegressor().fit(frame.astype("category"), LABELS)
    assert_allclose(fitted.predict(frame), LABELS, atol=0.01)
    with hearsay.Node(initial=fitted.model_) as node:
        assert_allclose([node.predict({"v": value}) for value in frame.v], LABELS, atol=0.01)


def test_codes_with_gaps_match_in_a_file(command):
    frame = column_of(1, 2, None)
    fitted = LinearRegressor().fit(frame.astype("category"), [10, 20, 0] * 5)
    fitted.model_.save("model.json")
    frame.assign(id=0).to_csv("rows.csv", index=False)
    printed = np.array(command("predict", "model.json", "rows.csv").split(), float)
    assert_allclose(printed, [10, 20, 0] * 5, atol=0.05)


def test_texts_stay_apart_and_an_unseen_one_warns():
    fitted = LinearRegressor().fit(column_of("01", "1"), LABELS)
    assert list(fitted.coef_names_) == ["v=01", "v=1"]
    with pytest.warns(UserWarning, match="5 of 10 rows have a category that training never saw"):
        fitted.predict(column_of("01", "2"))


def test_numbered_columns_are_never_misplaced(matrix, command):
    X = matrix[0][:, :3]
    frame, y = pd.DataFrame(X), X @ [1, 2, 3]
    with pytest.raises(InputError, match="order"):
        LinearRegressor().fit(frame, y).predict(frame[[2, 1, 0]])
    assert_allclose(LinearRegressor().fit(frame[[2, 0, 1]], y).predict(frame), y, atol=0.01)

    # The command numbers the columns of a file with no header from 1.
    frame.assign(y=y).to_csv("rows.csv", index=False, header=False)
    command("train", "--data", "rows.csv", "--loss", "squared", "--nodes", "1", "--out", "out")
    model = hearsay.Model.load("out/model.json")
    assert_allclose(model.predict(frame), y, atol=0.01)
    with pytest.raises(InputError, match="columns"):
        model.predict(pd.read_csv("rows.csv", header=None))


def test_a_stray_cell_does_not_turn_numbers_into_categories():
    with pytest.raises(InputError, match="mixes numbers with values such as '\\?'"):
        LinearRegressor().fit(column_of(1.5, "?"), LABELS)
    assert list(LinearRegressor().fit(column_of(1.5, pd.NaT), LABELS).coef_names_) == ["v"]
    with pytest.warns(UserWarning, match="30 different texts"):
        LinearRegressor().fit(pd.DataFrame({"v": np.arange(30).astype(str)}), np.arange(30))


def test_labels_keep_their_type(matrix, command):
    frame = pd.DataFrame(matrix[0], columns=list("abcde"))
    for labels in (pd.Series(matrix[1], dtype="Int64"), pd.Series(matrix[1] > 0, dtype="boolean")):
        predicted = LinearClassifier().fit(frame, labels).predict(frame)
        assert predicted.dtype == labels.dtype.numpy_dtype
    texts = np.where(matrix[1], "True", "False")
    assert LinearClassifier().fit(frame, texts).score(frame, texts) > 0.7
    frame.assign(y=matrix[1] > 0).to_csv("rows.csv", index=False)
    command("train", "--data", "rows.csv", "--nodes", "1", "--out", "out")
    assert LinearClassifier.from_model("out/model.json").score(frame, matrix[1] > 0) > 0.7
