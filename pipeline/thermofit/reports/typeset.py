"""Typeset an equation as an SVG image, which needs no network and no fonts."""

import re
from functools import lru_cache
from io import BytesIO

import matplotlib
from matplotlib.font_manager import FontProperties
from matplotlib.mathtext import math_to_image

from thermofit import expressions
from thermofit.errors import InputError
from thermofit.reports.figures import house_style
from thermofit.results import Fit

_LONGEST = 900  # characters of LaTeX; a longer equation reads better as wrapped text


def equation_image(fit: Fit) -> bytes | None:
    """None where the equation cannot be set; the page then shows it as text."""
    latex = fit.latex or _from_model(fit)
    return _image(_displayed(latex)) if latex and len(latex) <= _LONGEST else None


def _displayed(latex: str) -> str:
    """Fractions on the main line at full size, as in a displayed equation."""

    def enlarged(fraction: re.Match[str]) -> str:
        before = latex[: fraction.start()]
        return r"\dfrac" if before.count("{") == before.count("}") else fraction[0]

    return re.sub(r"\\frac\b", enlarged, latex)


def _from_model(fit: Fit) -> str | None:
    if fit.model is None or fit.model.expression is None:
        return None
    try:
        right = expressions.to_latex(expressions.parse(fit.model.expression))
    except InputError:
        return None
    return f"{expressions.latex_name(fit.model.response)} = {right}"


@lru_cache(maxsize=64)
def _image(latex: str) -> bytes | None:
    image = BytesIO()
    with house_style():
        matplotlib.rcParams.update({"text.parse_math": True, "savefig.transparent": True})
        try:
            math_to_image(f"${latex}$", image, FontProperties(size=15), format="svg")
        except (ValueError, RecursionError):
            return None
    return re.sub(rb"(?s)<metadata>.*?</metadata>", b"", image.getvalue())  # it holds the date
