"""Any name as an identifier, and any text as one line."""

import re
import unicodedata
import zlib
from collections import Counter
from collections.abc import Collection, Sequence

_LONGEST = 50  # MATLAB allows 63 characters, and a suffix may follow
_CYRILLIC = dict(
    zip(
        "абвгґдеєжзиіклмнопрстуфхцчшщъыьэюя",
        re.split(
            ",", "a,b,v,g,g,d,e,ye,zh,z,i,i,k,l,m,n,o,p,r,s,t,u,f,kh,ts,ch,sh,shch,,y,,e,yu,ya"
        ),
        strict=True,
    )
)


def one_line(text: str) -> str:
    r"""``text`` with spaces for its line breaks and control characters.

    >>> one_line("a\nb")
    'a b'
    """
    if text.isprintable():
        return text.strip()
    return "".join(char if char.isprintable() else " " for char in text).strip()


def identifiers(
    names: Sequence[str], reserved: Collection[str] = (), *, fold_case: bool = False
) -> list[str]:
    """A distinct ASCII identifier for each name.

    Names that would share one each get a checksum, so none passes from one fit to another.

    >>> identifiers(["τ_w", "Расход", "2 h", "lambda"], reserved={"lambda"})
    ['tau_w', 'Raskhod', 'n2_h', 'lambda_']
    """
    plain = [_identifier(name.lower() if fold_case else name) for name in names]
    uses = Counter(plain)
    taken: dict[str, None] = {}
    for name, word in zip(names, plain, strict=True):
        if len(word) > _LONGEST or (uses[word] > 1 and word != name):
            checksum = zlib.crc32(name.encode("utf-8", "replace"))
            word = f"{word[: _LONGEST - 7].rstrip('_')}_{checksum % 16**6:06x}"
        while word in reserved or word in taken:
            word += "_"
        taken[word] = None
    return list(taken)


def _identifier(name: str) -> str:
    letters = "".join(map(_latin, unicodedata.normalize("NFKD", name)))
    word = re.sub(r"[^A-Za-z0-9]+", "_", letters).strip("_")
    return word if word[:1].isalpha() else f"n{word}"


def _latin(char: str) -> str:
    if char.isascii():
        return char
    if unicodedata.combining(char):
        return ""
    greek = re.fullmatch(r"GREEK \w+ LETTER (?:FINAL )?(\w+)", unicodedata.name(char, ""))
    word = (
        greek[1].lower().replace("lamda", "lambda") if greek else _CYRILLIC.get(char.lower(), "_")
    )
    return word.capitalize() if char.isupper() else word
