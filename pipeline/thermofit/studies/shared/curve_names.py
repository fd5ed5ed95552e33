"""What a file's name says of its run: the sample, and the rate."""

import re
from pathlib import PurePath

_NUMBER = r"\d+(?:[.,p]\d+)?"
_RATE = re.compile(
    rf"(?<![\d.,])({_NUMBER})[ _-]?"
    r"(?:(?:K|°?C|degC|deg)[ _.-]?(?:per|p)?[ _-]?min(?:-1)?|[KC]pm|(K))(?![a-z])",
    re.IGNORECASE,
)
_HOLD = re.compile(
    rf"(?:iso(?:thermal)?|hold)[ _-]?(?:{_NUMBER}[ _-]?(?:K|°?C|degC)?(?![a-z]))?"
    rf"|(?<![\d.,])\d{{3}}(?:[.,p]\d+)?[ _-]?K|{_NUMBER}[ _-]?(?:°?C|degC)(?![a-z])",
    re.IGNORECASE,
)
_REPLICATE = re.compile(
    r"(?<![a-z])(?:r|rep|repeat|replicate|run)[ _-]?\d+(?![a-z\d])"
    r"|(?<![a-z])(?:rate|beta)(?![a-z])",
    re.IGNORECASE,
)
_FASTEST_BARE = 200  # K/min; a larger number before a bare K is a temperature


def stem_of(file: str) -> str:
    """A file's name without its folder and its extension, which never begins with a digit."""
    return re.sub(r"\.[A-Za-z]\w*$", "", PurePath(file).name)


def named_rates(name: str) -> tuple[float, ...]:
    """The sizes of rate (K/min) that a name may mean. A hyphen can stand for a decimal point.

    >>> named_rates("PMMA_N2_2-5K_1"), named_rates("wood_593K"), named_rates("a 0p5Kmin")
    ((5.0, 2.5), (), (0.5,))
    """
    rates: list[float] = []
    for match in _RATE.finditer(name):
        rate = _number(match[1])
        if match[2] and (rate > _FASTEST_BARE or match[2] == "k"):
            continue
        rates.append(rate)
        if match[1].isdigit():
            if whole := re.search(r"(?<![A-Za-z\d])(\d+)[-_]$", name[: match.start()]):
                rates.append(float(f"{whole[1]}.{match[1]}"))
            if match[1].startswith("0"):
                rates.append(float(f"0.{match[1][1:]}"))
    return tuple(rates)


def sample_in(name: str, rate: float | None = None, held: bool = False) -> str:
    """A name less its rate (measured in K/min), its hold temperature and its replicate number.

    >>> sample_in("PC_0.5CNT_10Kmin_R2"), sample_in("CLSOx100_4", 99.8), sample_in("a_2-5K", 2.5)
    ('PC_0.5CNT', 'CLSOx', 'a')
    """

    def unless_rate(match: re.Match[str]) -> str:
        is_rate = rate and abs(_number(match[1]) / abs(rate) - 1) < 0.05
        return "\0" if is_rate else match[0]

    rest = re.sub(r"(?<![A-Za-z\d])(\d+[-_]\d)(?: ?K(?:min)?)?(?![A-Za-z\d])", unless_rate, name)
    rest = _RATE.sub("\0", rest)
    if held:
        rest = _HOLD.sub("\0", rest)
    if "\0" not in rest:
        numbers = reversed(list(re.finditer(f"({_NUMBER})", rest)))
        if found := next((match for match in numbers if unless_rate(match) == "\0"), None):
            rest = rest[: found.start()] + "\0" + rest[found.end() :]
    rest = _REPLICATE.sub("\0", re.sub(r"\0[ _-]+\d{1,2}$", "", rest))
    return re.sub(r"[ _-]*\0[\0 _-]*", "_", rest).strip(" _-") or "sample"


def _number(text: str) -> float:
    return float(re.sub(r"[,pP_-]", ".", text))
