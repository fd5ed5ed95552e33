"""Choosing a model's structure: the criteria, the searches and the stability of the choice."""
