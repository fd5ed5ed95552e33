"""The design tools by name. A tool is imported only when it is asked for."""

from collections.abc import Mapping, Sequence
from importlib import import_module
from types import ModuleType
from typing import Any

import numpy as np

from thermofit.design.answer import Answer, NoAnswerError
from thermofit.errors import InputError, suggest
from thermofit.results import Finding, Result
from thermofit.settings import Block, validate

TOOLS = {
    "plate": "Plate heat exchanger: rating, plate count and cleaning interval",
    "heatpipe": "Grooved heat pipe: temperature drop, capacity and profile",
    "evaporator": "Rotary film evaporator: area, length and residence time",
    "geothermal": "Three-circuit geothermal unit: loads, surfaces and tank",
    "payback": "Solar collectors with a heat pump: fuel saved and payback",
}


def tool_settings(name: str) -> type[Block]:
    """The settings that the tool called ``name`` takes."""
    return _tool(name).Settings


def run_tool(name: str, given: Mapping[str, Any], results: Sequence[Result] = ()) -> Answer:
    """Run a tool on its settings, with the fitted constants of ``results``.

    A fault in the settings raises ``InputError``. A question that the constants cannot answer
    gives the verdict ``rejected``, no values, and a finding that says why.
    """
    tool = _tool(name)
    settings = validate(tool.Settings, given, f"design {name}")
    answer = Answer(name, TOOLS[name], dict(given))
    try:
        # A draw far out in a tail may overflow; ``Answer.add`` reports those that do.
        with np.errstate(all="ignore"):
            tool.design(settings, tuple(results), answer)
    except NoAnswerError as refusal:
        findings = [*answer.findings, Finding("error", refusal.code, str(refusal))]
        return Answer(name, TOOLS[name], dict(given), [str(refusal)], findings=findings)
    _flag_unused(results, answer)
    return answer


def _tool(name: str) -> ModuleType:
    if name not in TOOLS:
        raise InputError(f"There is no design tool '{name}'. {suggest(name, TOOLS)}")
    return import_module(f"thermofit.design.tools.{name}")


def _flag_unused(results: Sequence[Result], answer: Answer) -> None:
    used = {source.study for source in answer.sources}
    for result in results:
        if result.study not in used:
            answer.warn(
                "result-unused",
                f"The {result.kind} study '{result.study}' holds no fit that this calculation "
                "uses, so the answer does not rest on it.",
            )
