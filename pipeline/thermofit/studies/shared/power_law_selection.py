"""Which groups a power law needs."""

from dataclasses import dataclass, replace

import numpy as np

from thermofit.fitting.selection.names import LABELS, Criterion, Search
from thermofit.fitting.selection.subsets import Selection, select_terms
from thermofit.studies.shared.power_law import linearised
from thermofit.studies.shared.power_law_data import PowerLaw
from thermofit.studies.shared.power_law_groups import as_product, as_tied, held_groups, tie
from thermofit.studies.shared.rivals import add_ranking
from thermofit.studies.study import Analysis

SEARCHES = {
    "all": "Every subset of the groups was tried.",
    "forward": "Groups were added one at a time.",
    "backward": "Groups were removed one at a time.",
    "auto": "Groups were added one at a time, and removed one at a time.",
}
FIRM = 0.8  # a group should be in, or out, in this share of the resamples


@dataclass(frozen=True)
class Structure:
    offered: PowerLaw
    law: PowerLaw  # with the groups that are kept
    selection: Selection
    asked: Criterion | None


def choose_structure(
    law: PowerLaw, select: Criterion | None, search: Search, keep_confounded: bool
) -> Structure:
    """Rank the subsets. Without ``select`` every group is kept, and the ranking is advice.

    A constant group is never dropped: the data cannot show that it does not matter. Nor are
    confounded ones with ``keep_confounded``, for groups that are known to be distinct in nature.
    """
    held = held_groups(law)
    constant = {item.group for item in held if item.constant}
    candidates = [name for name in law.free if name not in constant]
    line = linearised(law)
    selection = select_terms(
        # Subsets that differ only by rounding then tie, and the groups named first win.
        as_tied(law, held).design(candidates)[:, 1:],
        line.response,
        candidates,
        select or "bic",
        search,
        constant=law.has_constant,
        weights=line.weights,
        runs=law.runs,
        ordered=law.ordered,
        independent=law.errors == "independent",
    )
    dropped = set(candidates) - set(selection.kept) if select else set()
    if keep_confounded:
        dropped -= {name for item in held for name in (item.group, *item.powers)}
    return Structure(law, law.keeping(set(law.groups) - dropped), selection, select)


def report_structure(analysis: Analysis, structure: Structure, name: str) -> None:
    """The table ``structures``, its section, and findings on the fit ``name``."""
    selection = structure.selection
    always = [group for group in structure.offered.groups if group not in selection.terms]
    shares = ", ".join(f"{k} {100 * share:.0f} %" for k, share in selection.inclusion.items())
    text = [
        f"Each group is in the winner of this share of the resamples: {shares}." if shares else "",
        SEARCHES[selection.search] + (f" Each also holds {', '.join(always)}." if always else ""),
        _override(structure),
    ]
    add_ranking(analysis, selection.ranking, "structures", "Which groups matter", "groups", text)
    if not selection.terms:
        analysis.sections.pop()
    if structure.asked:
        _doubts(analysis, structure, name)


def _override(structure: Structure) -> str:
    if not structure.asked:
        return "The equation keeps every group, since 'select' is not set."
    terms, kept = structure.selection.terms, structure.selection.kept
    spared = ", ".join(name for name in terms if name in structure.law.groups and name not in kept)
    return f"The equation also keeps {spared}, whose effect the data cannot show." if spared else ""


def _doubts(analysis: Analysis, structure: Structure, name: str) -> None:
    selection = structure.selection
    by = selection.ranking.by
    if structure.asked and by != structure.asked:
        message = f"The rows are too few for {LABELS[structure.asked]}, so {LABELS[by]} chose."
        analysis.warn("criterion-unavailable", message, name)
    elif np.isnan(selection.ranking.scores[by]).any():
        message = f"The rows are too few for {LABELS[by]} to judge the larger subsets. Add rows."
        analysis.warn("too-few-rows", message, name)
    dropped = [group for group in selection.terms if group not in structure.law.groups]
    if dropped:
        report = analysis.note if structure.law.groups else analysis.warn
        report(
            "groups-dropped",
            f"Left out by {LABELS[by]}: {', '.join(dropped)}. The intervals take that as given.",
            name,
        )
    _stand_ins(analysis, structure, dropped, name)
    _weak_groups(analysis, selection, name)


def _stand_ins(analysis: Analysis, structure: Structure, dropped: list[str], name: str) -> None:
    # With a dropped group named last, it is the one held if the kept ones can stand in for it.
    offered, tied = structure.offered, []
    for group in dropped:
        groups = {**structure.law.groups, group: offered.groups[group]}
        widened = replace(offered, groups=groups)
        if any(item.group == group for item in held_groups(widened)):
            tied.append(as_product(tie(widened, group, structure.law.free)))
    if tied:
        analysis.warn(
            "structure-ambiguous",
            f"In these rows {', and '.join(tied)}. Other choices of groups fit as well, so the "
            "equation is valid only where the groups move together. Vary them apart to decide.",
            name,
        )


def _weak_groups(analysis: Analysis, selection: Selection, name: str) -> None:
    weak = [
        f"{group} ({100 * share:.0f} %)"
        for group, share in selection.inclusion.items()
        if group in selection.kept and share < FIRM
    ]
    if weak:
        analysis.note(
            "structure-unstable",
            f"These groups are kept, but chosen in only a part of the resamples: {', '.join(weak)}."
            " More runs would settle whether they matter.",
            name,
        )
