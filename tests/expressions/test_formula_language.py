import math

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from thermofit import InputError
from thermofit.expressions import (
    FUNCTIONS,
    Binary,
    Call,
    Name,
    Negative,
    Number,
    evaluate,
    invert,
    linear_names,
    names,
    parse,
    parse_equation,
    quote,
    to_latex,
    to_text,
)

trees = st.recursive(
    st.sampled_from([Name("x"), Name("lambda"), Name("a b`c"), Number(2.0), Number(-1.5e-7)]),
    lambda inner: st.one_of(
        st.builds(Negative, inner),
        st.builds(Binary, st.sampled_from("+-*/^"), inner, inner),
        st.builds(Call, st.sampled_from(["exp", "sqrt", "abs", "log10"]), st.tuples(inner)),
    ),
    max_leaves=8,
)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-x^2", -9),
        ("2^x^2", 512),
        ("2**-x", 0.125),
        ("x - 1 - 1", 1),
        ("12/x/2", 2),
        ("exp[−x]·2", 2 * math.exp(-3)),
        ("x² + 1e-1 + .5", 9.6),
        ("ln(x) + log10(100)", math.log(3) + 2),
        ("max(x, 5) * pi", 5 * math.pi),
        ("x^-1", 1 / 3),
    ],
)
def test_precedence_and_spellings_follow_mathematics(text, value):
    assert evaluate(parse(text), {"x": 3}) == pytest.approx(value)


def test_python_keywords_and_any_alphabet_are_names():
    assert names(parse("lambda*in + Δт/`Nu/Nu0`")) == ("lambda", "in", "Δт", "Nu/Nu0")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("y = __import__('os')", "no meaning here"),
        ("y = x.real", "no meaning here"),
        ("y = epx(x)", "Did you mean 'exp'"),
        ("y = 2x", "Write * for a product"),
        ("y = 0,5*x", "decimals with a point"),
        ("y = (a + x", "Add ')'"),
        ("a + b*x", "there is no '='"),
        ("y = a*", "is missing"),
        ("y = 1e999", "too large"),
        ("y = " + "(" * 60 + "x" + ")" * 60, "nested more than 50"),
        ("y = " + "x+" * 3000 + "x", "more than 200 operations"),
        ("y = " + " " * 10_000, "limit is 10,000"),
    ],
)
def test_faults_name_their_cause(text, cause):
    with pytest.raises(InputError) as error:
        parse_equation(text)
    assert cause in str(error.value)


@settings(max_examples=400)
@given(st.text(max_size=40) | st.text("xy12e.+-*/^()[]`,= ²", max_size=25))
@example("9^9^9^9")
def test_any_text_gives_a_value_or_our_own_error(text):
    try:
        node = parse(text)
    except InputError as error:
        assert "formula" in str(error)
    else:
        assert np.ndim(evaluate(node, dict.fromkeys(names(node), 1.5))) == 0


@settings(max_examples=200)
@given(trees)
def test_printed_text_reads_back_to_the_same_value(tree):
    values = {"x": 1.3, "lambda": 0.7, "a b`c": 2.1}
    np.testing.assert_equal(evaluate(parse(to_text(tree)), values), evaluate(tree, values))


@given(trees)
def test_latex_can_be_typeset(tree):
    from matplotlib.mathtext import MathTextParser

    assert MathTextParser("path").parse(f"${to_latex(tree)}$").width > 0


@given(st.text(min_size=1, max_size=12))
def test_any_header_can_be_quoted(header):
    assert parse(quote(header)) == Name(header)


@pytest.mark.parametrize("function", sorted(set(FUNCTIONS) - {"minimum", "maximum"}))
def test_complex_step_matches_a_difference(function):
    node, at = parse(f"{function}(x)"), 1.4 if function == "arccosh" else 0.4
    difference = (evaluate(node, {"x": at + 1e-6}) - evaluate(node, {"x": at - 1e-6})) / 2e-6
    assert np.imag(evaluate(node, {"x": at + 1e-30j})) / 1e-30 == pytest.approx(difference)


@pytest.mark.parametrize("left", ["log(y)", "1/y", "log10(2*y + 1)", "sqrt(3 - y)", "-y/x", "2^y"])
def test_inverting_a_left_side_undoes_it(left):
    side = parse(left)
    solved = invert(side, Name("z"), "y")
    z = evaluate(side, {"y": 1.7, "x": 4.0})
    assert evaluate(solved, {"z": z, "x": 4.0}) == pytest.approx(1.7)


def test_a_response_used_twice_cannot_be_inverted():
    assert invert(parse("y + log(y)"), Name("z")) is None


def test_only_jointly_linear_names_are_linear():
    assert linear_names(parse("(a + b*x)/(1 + c*x)"), "abc") == ("a", "b")
