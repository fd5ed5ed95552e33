"""The table, findings and chart of activation energy against conversion."""

from collections.abc import Sequence

import numpy as np

from thermofit.results.page import Axis, Chart, Heading, Style, TableView, series
from thermofit.studies.shared.isoconversional import WIDEST_USABLE, Energies
from thermofit.studies.study import Analysis

TITLES = {
    "friedman": "Friedman",
    "kas": "KAS",
    "ofw": "OFW",
    "starink": "Starink",
    "vyazovkin": "Vyazovkin",
    "advanced_vyazovkin": "Advanced Vyazovkin",
}
_ENERGY_COLUMNS = ("activation_energy", "ci95_low", "ci95_high")


def add_energies(analysis: Analysis, found: Sequence[Energies], sample: str = "") -> None:
    """Append to the ``isoconversional`` table, and name the results that are unusable."""
    rows = [
        {
            "method": energies.method,
            "conversion": level,
            "activation_energy": energy,
            "ci95_low": energy - half_width,
            "ci95_high": energy + half_width,
            "usable": usable,
            "sample": sample,
        }
        for energies in found
        for level, energy, half_width, usable in zip(
            energies.conversion, energies.energy, energies.half_width, energies.usable, strict=True
        )
    ]
    earlier = analysis.tables.get("isoconversional", [])
    analysis.add_table("isoconversional", earlier + rows, dict.fromkeys(_ENERGY_COLUMNS, "J/mol"))
    doubtful = [energies for energies in found if not energies.usable.all()]
    if doubtful:
        report = analysis.warn if any(e.usable.mean() < 0.8 for e in doubtful) else analysis.note
        report(
            "energy-unusable",
            f"{sample + ': the' if sample else 'The'} activation energy is unusable, with an "
            f"interval mostly wider than ±{100 * WIDEST_USABLE:.0f} % of its value, by "
            f"{_list_unusable(doubtful)}. The runs disagree there. "
            "Add rates or replicates, and use smaller samples at the fast rates.",
        )


def _list_unusable(doubtful: Sequence[Energies]) -> str:
    methods: dict[str, list[str]] = {}
    for energies in doubtful:
        methods.setdefault(_where_unusable(energies), []).append(TITLES[energies.method])
    return "; ".join(f"{', '.join(names)} at conversion {at}" for at, names in methods.items())


def _where_unusable(energies: Energies) -> str:
    edges = np.flatnonzero(np.diff(np.r_[False, ~energies.usable, False]))
    spans = [
        "–".join(dict.fromkeys(f"{energies.conversion[end]:g}" for end in (first, stop - 1)))
        for first, stop in zip(edges[::2], edges[1::2], strict=True)
    ]
    return ", ".join(spans)


def energy_chart(found: Sequence[Energies], name: str = "activation-energy") -> Chart:
    """Every method's usable values, with the band of the last method."""
    drawn = []
    for colour, energies in enumerate(found):
        x, title = energies.conversion, TITLES[energies.method]
        energy = np.where(energies.usable, energies.energy, np.nan) / 1e3
        if energies is found[-1]:
            half = energies.half_width / 1e3
            drawn.append(series("band", x, colour=colour, low=energy - half, high=energy + half))
        style: Style = "line" if energies.method in ("friedman", "advanced_vyazovkin") else "dashed"
        drawn.append(series(style, x, energy, title, colour))
    return Chart(
        name,
        "Activation energy against conversion",
        Axis("Conversion", limits=(0, 1)),
        Axis("Activation energy", "kJ/mol"),
        tuple(drawn),
        caption=f"The band is the 95 % interval of {title}. Unusable values are left out.",
    )


def energy_view(found: Sequence[Energies], name: str = "activation-energies") -> TableView:
    """One column for each method, at every tenth of conversion."""
    levels = found[0].conversion
    shown = np.flatnonzero(np.isclose(levels * 10, np.round(levels * 10)))
    rows = tuple(
        {"conversion": float(levels[row])} | {e.method: _cell(e, int(row)) for e in found}
        for row in (shown if shown.size > 3 else np.arange(levels.size))
    )
    headings = [Heading(e.method, TITLES[e.method]) for e in found]
    return TableView(
        name,
        "Activation energy in kJ/mol, with its 95 % interval",
        (Heading("conversion", "Conversion", decimals=2), *headings),
        rows,
    )


def _cell(energies: Energies, row: int) -> str:
    energy, half_width = energies.energy[row] / 1e3, energies.half_width[row] / 1e3
    if not np.isfinite(energy + half_width):
        return "none"
    if not energies.usable[row]:
        return f"unusable (±{half_width:.0f})"
    return f"{energy:.1f} ± {half_width:.1f}"
