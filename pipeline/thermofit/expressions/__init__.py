"""The formula language: parsed against a whitelist into a tree, and never run as code."""

from thermofit.expressions.algebra import invert, linear_names, substitute
from thermofit.expressions.evaluation import FUNCTIONS, evaluate
from thermofit.expressions.latex import latex_name, to_latex
from thermofit.expressions.parser import parse, parse_equation
from thermofit.expressions.text import quote, to_text
from thermofit.expressions.tree import Binary, Call, Name, Negative, Node, Number, Pi, names

__all__ = [
    "FUNCTIONS",
    "Binary",
    "Call",
    "Name",
    "Negative",
    "Node",
    "Number",
    "Pi",
    "evaluate",
    "invert",
    "latex_name",
    "linear_names",
    "names",
    "parse",
    "parse_equation",
    "quote",
    "substitute",
    "to_latex",
    "to_text",
]
