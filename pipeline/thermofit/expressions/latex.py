"""A tree as LaTeX, in the order it was written, within what matplotlib's mathtext can set."""

import re

from thermofit.expressions.tree import (
    ATOM,
    PRODUCT,
    SUM,
    Binary,
    Call,
    Name,
    Negative,
    Node,
    Number,
    Pi,
    precedence,
)

_GREEK = dict(
    zip(
        "αβγδεζηθκλμνξρστφχψωΓΔΘΛΞΠΣΦΨΩ",
        re.findall(
            r"\w+",
            "alpha beta gamma delta epsilon zeta eta theta kappa lambda mu nu xi rho sigma tau "
            "phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega",
        ),
        strict=True,
    )
)
_OPERATOR_NAMES = {"log": "ln", "minimum": "min", "maximum": "max"}
_ESCAPES = {
    **{char: "\\" + char for char in "_%$#{} "},
    **{char: rf"\{name} " for char, name in _GREEK.items()},
    "\\": r"\backslash ",
    "^": r"\wedge ",
    "~": r"\sim ",
    "&": "+",
    "`": "'",
    '"': "''",
}


def latex_name(name: str) -> str:
    r"""A name as a symbol; whatever it holds stays text.

    >>> latex_name("b1"), latex_name("tau_w"), latex_name("heat_flux")
    ('b_{1}', '\\tau_{\\mathrm{w}}', '\\mathrm{heat\\_flux}')
    """
    parts = re.fullmatch(r"([^\W\d_]+)(?:([0-9]+)|_(\w+))?", name)
    if parts is None:
        return _upright(name)
    stem, digits, word = parts.groups()
    greek = _GREEK.get(stem, stem if stem in _GREEK.values() else None)
    if word and not greek and len(stem) > 2:
        return _upright(name)
    symbol = rf"\{greek}" if greek else stem if len(stem) == 1 else _upright(stem)
    if digits or word:
        return f"{symbol}_{{{digits or _upright(word)}}}"
    return symbol


def _upright(text: str) -> str:
    shown = (_ESCAPES.get(char, char) if char.isprintable() else "?" for char in text)
    return rf"\mathrm{{{''.join(shown)}}}"


def to_latex(node: Node) -> str:
    return _latex(node, small=False)


def _latex(node: Node, small: bool) -> str:
    """``small`` is set inside an exponent, where a fraction is written on one line."""
    match node:
        case Number(value):
            mantissa, _, exponent = f"{value:.6g}".partition("e")
            if not exponent:
                return mantissa
            return ("" if mantissa == "1" else mantissa + r"\times ") + f"10^{{{int(exponent)}}}"
        case Pi():
            return r"\pi"
        case Name(name):
            return latex_name(name)
        case Negative(operand):
            return "-" + _operand(operand, PRODUCT, small)
        case Call(function, arguments):
            return _call(function, [_latex(argument, small) for argument in arguments])
        case Binary("^", base, exponent):
            text = _latex(base, small)
            if precedence(base) < ATOM or isinstance(base, Call) or "^" in text:
                text = _in_brackets(text)
            return f"{text}^{{{_latex(exponent, True)}}}"
        case Binary("/", top, bottom) if small:
            return f"{_leading(top, small)}/{_operand(bottom, PRODUCT + 1, small)}"
        case Binary("/", top, bottom):
            return rf"\dfrac{{{_latex(top, small)}}}{{{_latex(bottom, small)}}}"
        case Binary("*", left, right):
            first, second = _leading(left, small), _operand(right, PRODUCT, small)
            words = second.startswith(r"\mathrm") and not first.endswith(")")
            return first + (r"\cdot " if words or second[0].isdigit() else r"\,") + second
        case Binary(operator, left, right):
            least = SUM if operator == "+" else PRODUCT
            return f"{_latex(left, small)} {operator} {_operand(right, least, small)}"


def _call(function: str, arguments: list[str]) -> str:
    inside = ", ".join(arguments)
    if function in ("sqrt", "cbrt"):
        return (r"\sqrt" if function == "sqrt" else r"\sqrt[3]") + f"{{{inside}}}"
    if function == "abs":
        return rf"\left|{inside}\right|"
    if function == "expm1":
        return _in_brackets(_call("exp", arguments) + " - 1")
    if function == "log1p":
        return _call("log", [f"1 + {inside}"])
    if function in ("log10", "log2"):
        return rf"\log_{{{function.removeprefix('log')}}}" + _in_brackets(inside)
    return rf"\mathrm{{{_OPERATOR_NAMES.get(function, function)}}}" + _in_brackets(inside)


def _leading(node: Node, small: bool) -> str:
    text = _latex(node, small)
    return _in_brackets(text) if precedence(node) < PRODUCT else text


def _operand(node: Node, least: int, small: bool) -> str:
    text = _latex(node, small)
    return _in_brackets(text) if precedence(node) < least or text.startswith("-") else text


def _in_brackets(text: str) -> str:
    return rf"\left({text}\right)"
