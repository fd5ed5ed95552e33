"""Responses to the factors of a planned experiment. Their terms follow from the table."""

from thermofit.models.catalogue.model import NamedModel, Symbol

_ROLES = {
    "response": Symbol("", "the column to explain, in its own unit"),
    "factors": Symbol("", "the columns that were varied, in their own units"),
}

FACTORIAL = NamedModel(
    "factorial",
    "Effects in a two-level factorial experiment",
    "response = mean + effect_a/2*a + effect_b/2*b + effect_a_x_b/2*a*b",
    "Fialko et al., Promyshlennaya Teplotekhnika 37(3), 2015",
    "standard",
    _ROLES,
    parameters={
        "mean": Symbol("", "the response at the centre of the design"),
        "effect_a": Symbol("", "high minus low, for each factor a, coded from -1 to 1"),
        "effect_a_x_b": Symbol("", "the interaction, for each pair of factors"),
    },
)

QUADRATIC = NamedModel(
    "quadratic",
    "Quadratic response, with its optimum and on-target range",
    "response = b0 + b1*a + b11*a^2",
    "Podustov et al., Integrovani Tekhnolohii ta Energozberezhennia, 2017, no. 2; "
    "Avramenko et al., Promyshlennaya Teplotekhnika 37(3), 2015",
    "standard",
    _ROLES,
    parameters={
        "b0": Symbol("", "constant term"),
        "b1": Symbol("", "slope in the first factor; b2 in the second, and so on"),
        "b11": Symbol("", "curvature in the first factor; b12 joins the first two, and so on"),
    },
)
