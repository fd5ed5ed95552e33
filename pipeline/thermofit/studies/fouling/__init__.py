"""Plant logs of an exchanger that fouls: R_f against time, its law, and a forecast."""
