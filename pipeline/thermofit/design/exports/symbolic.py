"""The one symbolic form of an equation, and its text in a programming language.

Nothing is simplified or reordered: SymPy would turn ``exp(x + 800)`` into a product that
overflows, and an export must round as the fit did.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import sympy
from sympy.printing.printer import Printer

from thermofit.expressions import Binary, Call, Name, Negative, Node, Number, Pi

_SUM, _PRODUCT, _POWER, _ATOM = range(4)


@dataclass(frozen=True)
class Dialect:
    functions: Mapping[str, str]  # of the formula language: text with a place for each argument
    reserved: frozenset[str] = frozenset()
    pi: str = "3.141592653589793"
    times: str = "*"
    over: str = "/"
    power: str = "{0}^{1}"
    longest: int = 1_000_000  # characters


class TooLongError(Exception):
    """The language cannot hold so long a formula."""


def to_sympy(node: Node) -> sympy.Expr:
    match node:
        case Number(value):
            return sympy.Float(value)
        case Pi():
            return sympy.pi
        case Name(name):
            return sympy.Symbol(name)
        case Negative(operand):
            return _negated(to_sympy(operand))
        case Call(function, arguments):
            return sympy.Function(function)(*map(to_sympy, arguments))
        case Binary(operator, left, right):
            first, second = to_sympy(left), to_sympy(right)
            if operator in "+-":
                term = second if operator == "+" else _negated(second)
                return sympy.Add(first, term, evaluate=False)
            if operator == "^":
                return sympy.Pow(first, second, evaluate=False)
            factor = second if operator == "*" else sympy.Pow(second, -1, evaluate=False)
            return sympy.Mul(first, factor, evaluate=False)


def to_code(form: sympy.Expr, dialect: Dialect, names: Mapping[str, str]) -> str:
    """The equation in ``dialect``, with each symbol written as ``names`` has it.

    >>> from thermofit.expressions import parse
    >>> to_code(to_sympy(parse("-x^2/(a*x)")), Dialect({}), {"x": "A1", "a": "B1"})
    '(-(A1^2.0))/(B1*A1)'
    """
    return _CodePrinter(dialect, names).doprint(form)


def _negated(form: sympy.Expr) -> sympy.Expr:
    return sympy.Mul(sympy.S.NegativeOne, form, evaluate=False)


def _is_negation(form: sympy.Expr) -> bool:
    return form.is_Mul and form.args[0] is sympy.S.NegativeOne


class _CodePrinter(Printer):
    """Brackets every sign and every power of a power, on which the languages disagree."""

    def __init__(self, dialect: Dialect, names: Mapping[str, str]) -> None:
        super().__init__()
        self.dialect = dialect
        self.names = names

    def _operand(self, form: sympy.Expr, least: int) -> str:
        loose = form.is_Add or _is_negation(form)
        level = _SUM if loose else _PRODUCT if form.is_Mul else _POWER if form.is_Pow else _ATOM
        text = self._print(form)
        if len(text) > self.dialect.longest:
            raise TooLongError
        return text if level >= least else f"({text})"

    def _print_Symbol(self, form: sympy.Symbol) -> str:
        return self.names[form.name]

    def _print_Float(self, form: sympy.Float) -> str:
        return repr(float(form))

    def _print_Pi(self, form: sympy.Expr) -> str:
        return self.dialect.pi

    def _print_Add(self, form: sympy.Add) -> str:
        first, second = form.args
        sign, term = ("-", second.args[1]) if _is_negation(second) else ("+", second)
        return f"{self._operand(first, _SUM)} {sign} {self._operand(term, _PRODUCT)}"

    def _print_Mul(self, form: sympy.Mul) -> str:
        first, second = form.args
        if _is_negation(form):
            return "-" + self._operand(second, _ATOM)
        divides = second.is_Pow and second.exp is sympy.S.NegativeOne
        sign, factor = (self.dialect.over, second.base) if divides else (self.dialect.times, second)
        return self._operand(first, _PRODUCT) + sign + self._operand(factor, _POWER)

    def _print_Pow(self, form: sympy.Pow) -> str:
        least = _SUM if self.dialect.power.endswith(")") else _ATOM
        return self.dialect.power.format(*(self._operand(part, least) for part in form.args))

    def _print_Function(self, form: sympy.Function) -> str:
        arguments = [self._operand(argument, _SUM) for argument in form.args]
        return self.dialect.functions[form.name].format(*arguments)
