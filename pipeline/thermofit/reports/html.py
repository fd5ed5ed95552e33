"""The template environment. It escapes every value, so users' text stays text."""

from base64 import b64encode
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from thermofit import __version__


@cache
def _environment() -> Environment:
    return Environment(
        loader=PackageLoader("thermofit.reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def render(template: str, **context: Any) -> bytes:
    page = _environment().get_template(template).render(version=__version__, **context)
    return page.encode("utf-8", errors="replace")


def inline_svg(svg: bytes) -> str:
    return "data:image/svg+xml;base64," + b64encode(svg).decode("ascii")
