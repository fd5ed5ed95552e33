"""From bytes to text: the encoding, line endings, and signs that an earlier program mangled."""

import codecs
import re
import unicodedata

from thermofit.errors import InputError
from thermofit.readers.document import Reading

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1252", "cp1251", "cp437", "cp850", "cp866", "koi8-u", "mac-roman", "cp1250")
_EASTERN = ("cp932", "gb18030", "cp949")
_UNIT_SIGNS = re.compile(
    r"[°º] ?[CСFKcс](?![^\W\d])|(?<![^\W\d])µ[gVWml]\b|[mм][²³]|(?<=\w)·(?=\w)"
    r"|℃|(?<=\d)\xa0(?=\d{3})"
)
_TRADE_WORDS = re.compile("(?i)темп|мас[ас]|врем|час|расход|витрат|дата|тепл|давл|тиск|вод[аиы]")
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f]")
_FULL_WIDTH = re.compile("[\uff01-\uff5e]+")
_WORD = re.compile(r"[^\W\d_]+")
_CYRILLIC = re.compile(r"[а-яёіїєґ]+", re.IGNORECASE)
_COMMON_CYRILLIC = frozenset("оеаинтсрвлкмдпуіячг")
_COMMON_ACCENTS = frozenset("äöüßéèêàáâçñóíúôãõåøæ")
_USUAL_SIGNS = frozenset("°µ²³·±×–—’“”„«»№€‰›\xa0")
_REPLACED = {"Â°": "°", "Âµ": "µ", "Â²": "²", "Â³": "³", "ï¿½": "\ufffd"}


def decode(data: bytes, reading: Reading) -> tuple[str, str]:
    """The text, with every line ended by a line feed, and the name of its encoding."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    encoding = marked or reading.options.encoding or _wide_encoding(data)
    if encoding:
        text = _decode_as(data, encoding, reading, strict=not marked)
    else:
        try:
            encoding, text = "utf-8", data.decode("utf-8")
        except UnicodeDecodeError:
            encoding = _guess_code_page(data)
            text = data.decode(encoding, "replace")
            if re.search(r"[^\W\x00-\x7fµº²³](?!C\b)", text[:100_000]):  # more than unit signs
                reading.note(
                    "encoding-guessed",
                    f"The text was read as {encoding}. If names look wrong, set 'encoding'.",
                )
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not text.isascii():
        for mangled, meant in _REPLACED.items():
            text = text.replace(mangled, meant)
    return text.rstrip("\0\x1a").replace("\f", ""), encoding


def plain_characters(text: str) -> str:
    """One spelling for each letter and digit, with no invisible characters."""
    text = text.replace("\0", "")
    if text.isascii():
        return text
    text = _INVISIBLE.sub("", unicodedata.normalize("NFC", text)).replace("−", "-")
    return _FULL_WIDTH.sub(lambda found: unicodedata.normalize("NFKC", found[0]), text)


def _decode_as(data: bytes, encoding: str, reading: Reading, strict: bool) -> str:
    try:
        return data.decode(encoding, "strict" if strict and reading.options.encoding else "replace")
    except LookupError:
        raise InputError(
            f"setting 'encoding': '{encoding}' is not known. Use a name such as utf-8 or cp1251."
        ) from None
    except ValueError:
        raise InputError(
            f"{reading.file}: the text is not in {encoding}. Correct or remove 'encoding'."
        ) from None


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 with no mark: every second byte of its digits is zero."""
    head = data[:4000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) < len(head) / 8 or min(even, odd) * 10 >= max(even, odd):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _guess_code_page(data: bytes) -> str:
    """The code page in which units and words make the most sense.

    A table has too few letters for a statistical detector, which is only the last resort.
    """
    lines = (line[:2000] for line in data.splitlines() if not line.isascii())
    telling = b"\n".join(list(dict.fromkeys(lines))[:100])
    candidates = (*_CODE_PAGES, "utf-8", *_EASTERN)
    scores = {name: _sense(telling.decode(name, "replace")) for name in candidates}
    best = max(candidates, key=scores.__getitem__)
    if scores[best] >= 0:
        return best
    from charset_normalizer import from_bytes

    found = from_bytes(telling, cp_isolation=[*_EASTERN, "cp1253"]).best()
    return found.encoding if found else best


def _sense(text: str) -> float:
    text, signs = _UNIT_SIGNS.subn(" ", text)
    odd = sum(not (c.isascii() or c.isalpha() or c in _USUAL_SIGNS) for c in text)
    words = [word for word in _WORD.findall(text) if not word.isascii()]
    return 4 * signs + 8 * len(_TRADE_WORDS.findall(text)) - 2 * odd + sum(map(_word_sense, words))


def _word_sense(word: str) -> float:
    foreign = [letter for letter in word.lower() if not letter.isascii()]
    if _CYRILLIC.fullmatch(word):
        common = sum(letter in _COMMON_CYRILLIC for letter in foreign)
        usual_case = word[1:].islower() or word[2:].islower()
        return common * (1.0 if usual_case else 0.6 if word.isupper() else 0.1)
    if 2 * len(foreign) <= len(word) + 1 and len(word) > 1 and _COMMON_ACCENTS.issuperset(foreign):
        return len(foreign) * (1.0 if word[1:].islower() or word.isupper() else 0.3)
    return -len(foreign) / 2
