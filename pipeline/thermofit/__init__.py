"""Raw thermal laboratory and plant files in, constants with honest uncertainty out."""

from pathlib import Path

__version__ = Path(__file__).with_name("VERSION").read_text(encoding="utf-8").split()[0]
