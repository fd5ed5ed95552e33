"""How each language writes the functions of a formula, and the words that it keeps for itself."""

import keyword
import re

from thermofit.design.exports.symbolic import Dialect
from thermofit.expressions import FUNCTIONS

# Written as NumPy has them, and as C has most of them.
_NUMPY = {
    name: f"{name}({{0}}, {{1}})" if name in ("minimum", "maximum") else f"{name}({{0}})"
    for name in FUNCTIONS
}
_USUAL = {
    **{name: call.replace("arc", "a") for name, call in _NUMPY.items()},
    "minimum": "min({0}, {1})",
    "maximum": "max({0}, {1})",
}


def _words(text: str, functions: dict[str, str]) -> frozenset[str]:
    """The listed words, those in the functions' text, and the names that our templates use."""
    return frozenset(re.findall(r"\w+", " ".join([text, *functions.values(), "value in_range"])))


PYTHON = Dialect(
    {
        **{name: f"np.{call}" for name, call in _NUMPY.items()},
        "erf": "_erf({0})",
        "erfc": "_erfc({0})",
    },
    frozenset([*keyword.kwlist, "np", "math", "warnings", "FITS", "value"]),
    pi="np.pi",
    power="np.power({0}, {1})",
)

_C = {
    **_USUAL,
    "abs": "fabs({0})",
    "sign": "thermofitSign({0})",
    "minimum": "fmin({0}, {1})",
    "maximum": "fmax({0}, {1})",
}
C = Dialect(
    _C,
    _words(
        """alignas alignof and and_eq asm auto bitand bitor bool break case catch char class compl
        concept const consteval constexpr constinit continue decltype default delete do double else
        enum explicit export extern false float for friend goto if inline int long mutable namespace
        new noexcept not not_eq nullptr operator or or_eq private protected public register requires
        restrict return short signed sizeof static static_assert struct switch template this throw
        true try typedef typeid typename typeof union unsigned using virtual void volatile wchar_t
        while xor xor_eq pow isfinite complex errno stdin stdout stderr linux unix
        I NAN INFINITY HUGE HUGE_VAL NULL EOF DOMAIN M_E M_PI""",
        _C,
    ),
    power="pow({0}, {1})",
)

_OCTAVE = {**_USUAL, "cbrt": "nthroot({0}, 3)"}
OCTAVE = Dialect(
    _OCTAVE,
    _words(
        """arguments break case catch classdef continue do else elseif end endarguments endclassdef
        endenumeration endevents endfor endfunction endif endmethods endparfor endproperties endspmd
        endswitch endwhile end_try_catch end_unwind_protect enumeration events for function global
        if methods otherwise parfor persistent properties return spmd switch try until
        unwind_protect unwind_protect_cleanup while nargin varargin double true finish""",
        _OCTAVE,
    ),
    times=".*",
    over="./",
    power="{0}.^{1}",
)

_MODELICA = {
    **_USUAL,
    "expm1": "(exp({0}) - 1)",
    "log1p": "log(1 + ({0}))",
    "log2": "(log({0})/log(2))",
    "cbrt": "Functions.cbrt({0})",
    "arctanh": "Functions.atanh({0})",
    "arcsinh": "Modelica.Math.asinh({0})",
    "arccosh": "Modelica.Math.acosh({0})",
    "erf": "Modelica.Math.Special.erf({0})",
    "erfc": "Modelica.Math.Special.erfc({0})",
}
MODELICA = Dialect(
    _MODELICA,
    _words(
        """algorithm and annotation block break class connect connector constant constrainedby der
        discrete each else elseif elsewhen encapsulated end enumeration equation expandable extends
        external false final flow for function if import impure in initial inner input loop model
        not operator or outer output package parameter partial protected public pure record
        redeclare replaceable return stream then true type when while within time assert
        Real Integer Boolean String AssertionLevel evaluate covariance""",
        _MODELICA,
    ),
)

EXCEL = Dialect(
    {
        **{name: call.upper().replace(" ", "") for name, call in _USUAL.items()},
        "expm1": "(EXP({0})-1)",
        "log": "LN({0})",
        "log1p": "LN(1+({0}))",
        "log2": "LOG({0},2)",
        "cbrt": "(SIGN({0})*ABS({0})^(1/3))",
    },
    pi="PI()",
    longest=8000,
)
