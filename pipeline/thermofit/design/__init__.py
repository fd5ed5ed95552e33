"""Sizing tools that run on fitted constants, and exports of those constants."""

from thermofit.design.answer import Answer, Value
from thermofit.design.registry import TOOLS, run_tool, tool_settings

__all__ = ["TOOLS", "Answer", "Value", "run_tool", "tool_settings"]
