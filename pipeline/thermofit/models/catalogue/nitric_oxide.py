"""Bodenstein's law for 2 NO + O2 = 2 NO2, ``dα/dt = k P² a (1 - α)² (b - a α)``, integrated.

α is the share of the NO oxidised, and 2a and b are the initial volume fractions of NO and O2.
"""

from thermofit.models.catalogue.model import NamedModel, Symbol

_EXCESS = "(oxygen - nitric_oxide/2)"
_PROGRESS = (
    f"(conversion/({_EXCESS}*(1 - conversion)*nitric_oxide/2)"
    f" - log1p({_EXCESS}*conversion/(oxygen*(1 - conversion)))/{_EXCESS}^2)"
)
_RATE = "(k*pressure^n*exp(E/8.314462618*(1/293.15 - 1/temperature)))"

BODENSTEIN = NamedModel(
    "bodenstein",
    "Oxidation of nitric oxide (Bodenstein)",
    f"log(time) = log({_PROGRESS}/{_RATE})",
    "Puhanovskyi et al., Integrovani Tekhnolohii ta Energozberezhennia, 2017, no. 2",
    "rebuilt",
    roles={
        "time": Symbol("s", "time since the gases were mixed", ("t",)),
        "conversion": Symbol("", "share of the NO oxidised", ("alpha", "α"), fraction=True),
        "nitric_oxide": Symbol("", "initial volume fraction of NO", ("no",), fraction=True),
        "oxygen": Symbol("", "initial volume fraction of O2", ("o2",), fraction=True),
        "pressure": Symbol("atm", "absolute pressure", ("p",)),
        "temperature": Symbol("K", "temperature of the gas"),
    },
    parameters={
        "k": Symbol("1/s", "rate constant at 20 °C and 1 atm"),
        "n": Symbol("", "exponent of pressure; 2 in the law"),
        "E": Symbol("J/mol", "apparent activation energy"),
    },
    published={"n": 1.99, "E": -12100.0},  # from the paper's three times
)

# The limit of the formula above, which is 0/0 with no excess of oxygen.
STOICHIOMETRIC = f"log(time) = log(2*(1/(1 - conversion)^2 - 1)/nitric_oxide^2/{_RATE})"
