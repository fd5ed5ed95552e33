"""Raw thermal laboratory and plant files in, constants with honest uncertainty out.

The names in ``__all__`` are the public interface. The modules beneath are internal.
"""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from thermofit.errors import InputError

if TYPE_CHECKING:
    from thermofit.api import Constants, Prediction, Result, analyse, load

__all__ = ["Constants", "InputError", "Prediction", "Result", "__version__", "analyse", "load"]

__version__ = Path(__file__).with_name("VERSION").read_text(encoding="utf-8").split()[0]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that a command which needs no NumPy does not wait for it.
    if name not in __all__:
        raise AttributeError(f"module 'thermofit' has no attribute {name!r}")
    from importlib import import_module

    return getattr(import_module("thermofit.api"), name)
