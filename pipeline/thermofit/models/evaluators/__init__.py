"""Fitted models that have no closed form, one module each, named by ``Model.evaluator``.

A module has ``evaluate(parameters, inputs, constants)``. It is given the parameters' values, the
inputs as 1-D arrays of one length and the JSON-like ``Model.constants``, and returns one value
for each row. Stored results hold the module's name, so a module is never renamed.
"""
