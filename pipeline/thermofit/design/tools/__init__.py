"""The design tools, one module each.

A module has a ``Settings`` block and ``design(settings, results, answer)``, which fills ``answer``.
"""
