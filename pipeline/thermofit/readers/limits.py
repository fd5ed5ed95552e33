"""The largest input that is read. Each limit is far above real use."""

from thermofit.errors import InputError

FILE_BYTES = 500_000_000
UNPACKED_BYTES = 1_000_000_000
COLUMNS = 5_000
CELLS = 100_000_000
SHEET_CELLS = 20_000_000
TABLES = 1_000


def within(amount: int, limit: int, what: str, file: str) -> None:
    if amount > limit:
        raise InputError(
            f"{file}: it has {amount:,} {what}, and the limit is {limit:,}. "
            "Split the file, or export only what the study needs."
        )
