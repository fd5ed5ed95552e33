"""Evaporator trials: a rotary film, or a tube bundle in a boiling refrigerant."""
