"""Which sample each run belongs to, and what each event is called."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import takewhile

from thermofit.studies.dsc.events import Event
from thermofit.studies.shared.curve_names import sample_in
from thermofit.studies.shared.curves import Curve


def samples_of(curves: Sequence[Curve]) -> dict[str, str]:
    """Each run's sample: by its settings, else its header, else its name if the names agree."""
    samples = {c.name: c.settings.sample for c in curves if c.settings.sample}
    rest = [curve for curve in curves if curve.name not in samples]
    for curve in rest:
        if header := _header_sample(curve):
            samples[curve.name] = header
    rest = [curve for curve in rest if curve.name not in samples]
    groups = Counter(curve.sample for curve in rest)
    # Names such as slow.csv and fast.csv label runs; a sample's name recurs, or stands by a rate.
    rates = Counter(f"{curve.ramp.rate:.2g}" for curve in rest if curve.ramp)
    recurring = sum(count for count in groups.values() if count > 1) > len(rest) / 2
    rated = len(rates) == 1 and all(curve.sample != curve.name for curve in rest)
    alike = takewhile(lambda letters: len(set(letters)) == 1, zip(*groups, strict=False))
    common = "".join(letters[0] for letters in alike).strip(" _-.")
    if len(groups) > 1:
        common = common.rstrip("0123456789 _-.")
    shared = common if len(groups) == 1 or len(common) > 2 else "sample"
    return samples | {c.name: c.sample if recurring or rated else shared for c in rest}


def _header_sample(curve: Curve) -> str | None:
    name = (curve.table.info.sample or "").strip()
    if not any(letter.isalpha() for letter in name):
        return None  # a position in the changer, or a count
    return sample_in(name, held=any(not segment.rate for segment in curve.segments))


def event_names(events: Sequence[Event]) -> list[str]:
    """The run's name, with a suffix where it holds several. A lone crystallisation needs none."""
    crystallising = [event for event in events if event.crystallises]
    plain = events if len(events) == 1 else crystallising if len(crystallising) == 1 else []
    kinds = Counter(event.trace.segment.kind for event in events if event not in plain)
    seen: dict[str, int] = defaultdict(int)
    names = []
    for event in events:
        kind, name = event.trace.segment.kind, event.trace.curve.name
        if event not in plain:
            seen[kind] += 1
            name += f"/{kind}-{seen[kind]}" if kinds[kind] > 1 else f"/{kind}"
        names.append(name)
    return names


def natural_order(name: str) -> list[str | float]:
    """A sort key under which 5 comes before 10.

    >>> sorted(["a_10K", "a_2.5K", "a_5K"], key=natural_order)
    ['a_2.5K', 'a_5K', 'a_10K']
    """
    parts = re.split(r"(\d+(?:\.\d+)?)", name)
    return [float(part) if index % 2 else part for index, part in enumerate(parts)]
