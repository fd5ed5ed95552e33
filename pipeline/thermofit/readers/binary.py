"""Files that are not tables, and how to export one from the program that wrote them."""

import re
from typing import NoReturn

from thermofit.errors import InputError

_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1e]")
_UNPACK = "an archive. Unpack it, and give the files inside"
# What shows in the bytes, the usual extension, and the advice.
_KNOWN = (
    (
        rb"Streams/stream_|Netzsch TA file",
        r"\.ngb-\w+|\.[ds][sd][uv3]",
        "a NETZSCH measurement. In Proteus Analysis, choose Extras > Export Data, as ASCII",
    ),
    (
        rb"^(?:\xff\xfe)?CLOSED",
        r"\.\d{3}",
        "a TA Instruments file. In Universal Analysis, choose File > Export Data File, as text",
    ),
    (
        rb"TRIOS|proceduresegments",
        r"\.tri",
        "a TRIOS file. In TRIOS, choose Export, as plain text or Excel",
    ),
    (
        rb"PerkinElmer|Perkin-Elmer|Pyris",
        r"\.(?:ds|tg|th|st|dt|dc|pd)\w?d",
        "a PerkinElmer file. In Pyris, choose File > Export Data, as ASCII",
    ),
    (
        rb"STARe|METTLER",
        r"\.(?:dta|sta)",
        "a Mettler STARe file. In the evaluation window, export the curve as a text file",
    ),
    (
        rb"(?i:setaram|calisto)",
        r"\.stf",
        "a Setaram file. In Calisto, export the signals as text",
    ),
    (rb"^%PDF", r"\.pdf", "a PDF document. Export the data behind it as CSV"),
    (rb"^(?:\x1f\x8b|BZh|7z\xbc|Rar!|\xfd7zXZ)", r"\.zip", _UNPACK),
)


def is_binary(text: str) -> bool:
    """Whether the start or the end of a decoded file is thick with control characters."""
    parts = (text[:8000], text[-8000:])
    return any(len(_CONTROL.findall(part)) > max(2, len(part) / 100) for part in parts)


def refuse_binary(data: bytes, file: str) -> NoReturn:
    telling = (data[:20000] + data[-20000:]).replace(b"\0", b"")
    advice = [text for signature, _, text in _KNOWN if re.search(signature, telling)]
    advice += [text for _, suffix, text in _KNOWN if re.search(f"(?:{suffix})$", file.lower())]
    advice += [_UNPACK] * data.startswith(b"PK\x03\x04")
    advice.append(
        "not a table. Export the data as text, CSV or xlsx from the program that wrote it"
    )
    raise InputError(f"{file}: this binary file is {advice[0]}.")
