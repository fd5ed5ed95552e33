"""The quick path for large files gives what the general reader gives, or hands over to it."""

import pytest

from tests.readers.checks import bits
from thermofit.readers import ReadOptions, clean
from thermofit.readers.document import Reading

HEAD = "Plant log\n\ntime,T (°C),run,p\n"
BODY = "".join(
    f"2024-01-01T00:{n // 60:02}:{n % 60:02}+02:00,{n / 7},a{n % 3},{n}\n" for n in range(1500)
)
CLEAN = [
    HEAD + BODY,
    (HEAD + BODY + "\n").replace("\n", "\r\n").replace(",", "\t"),
    HEAD + BODY + "2024-01-02T00:00Z,,b,-9999\n",
    "\ufeff" + HEAD + BODY.replace("+02:00", "").replace(",a1,", ',"a1",'),
]
ENDINGS = ["2024-01-02T00:00Z,Bad,b,1", ",,,\n" + BODY, "\n" + BODY, "Total,1,,2", "2024-01-02,1"]


@pytest.mark.parametrize("text", CLEAN + [HEAD + BODY + end for end in ENDINGS], ids=range(9))
def test_both_paths_agree(read, monkeypatch, text):
    general = read(text)
    monkeypatch.setattr(clean, "LARGE_BYTES", 0)
    quick = clean.read_clean(text.encode(), Reading("sample.txt", ReadOptions()))
    assert (quick is not None) == (text in CLEAN)
    assert bits(read(text)) == bits(general)
