from fractions import Fraction

import highspy
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from instances import MODELS, instances

import compactilp as ci


def solved_by_highs_alone(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)  # HiGHS keeps one count for all the tests in this thread
    highs.setOptionValue("mip_rel_gap", 0.0)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    highs.run()
    return highs


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
@pytest.mark.parametrize("method", [*MODELS, "compact-kernel"])
@settings(max_examples=30)
@given(data=st.data())
def test_an_exported_model_has_the_same_answers(method, suffix, tmp_path_factory, data):
    weights = [(1, 1)] if method == "compact-kernel" else [(0, 3), (1, 200)]
    instance = data.draw(instances(most=12, loops=True, weights=weights))
    problem = ci.VertexCover(instance.edges, [weight / 4 for weight in instance.weights])
    optimum, path = Fraction(instance.least_cover(), 4), tmp_path_factory.mktemp("model") / f"model{suffix}"
    for limit in None, optimum, optimum - Fraction(1, 4):
        model = problem.model(method, at_most=limit)
        model.write(path)
        highs = solved_by_highs_alone(path)
        assert (highs.getNumRow(), highs.getNumCol(), highs.getNumNz()) == (
            model.rows,
            model.columns,
            model.nonzeros,
        )
        if model.columns and limit is None:
            assert highs.getObjectiveValue() == pytest.approx(optimum, abs=1e-4)
        elif model.columns:
            assert (highs.getModelStatus() == highspy.HighsModelStatus.kOptimal) == (limit == optimum)


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
@pytest.mark.parametrize("labels", [["a b", "e1", "x+y<=3", "Łódź", "a\nEnd", ("t", 1)], [1, "1", "z" * 500]])
def test_any_label_makes_a_safe_name(suffix, labels, tmp_path):
    model = ci.VertexCover([(labels[0], other) for other in labels[1:]]).model("standard")
    model.write(tmp_path / f"model{suffix}")
    highs = solved_by_highs_alone(tmp_path / f"model{suffix}")
    assert highs.getLp().col_names_ == model.column_names
    assert highs.getObjectiveValue() == 1


def test_long_rows_are_wrapped_and_long_numbers_are_not_rounded(tmp_path):
    weights = [2**62 + 1, *[Fraction(1, 1024)] * 500]
    ci.VertexCover([(0, leaf) for leaf in range(1, 501)], weights).model().write(tmp_path / "model.lp")
    text = (tmp_path / "model.lp").read_text()
    assert f"{2**62 + 1} x_0 + 0.0009765625 x_1" in text
    assert max(map(len, text.splitlines())) < 255


@pytest.mark.parametrize(
    ("name", "cause"), [("model.txt", "must end in"), ("no/model.lp", "cannot be written")]
)
def test_a_bad_path_is_refused(name, cause, tmp_path):
    with pytest.raises(ci.InputError, match=cause):
        ci.VertexCover([(0, 1)]).model().write(tmp_path / name)
    assert not list(tmp_path.iterdir())
