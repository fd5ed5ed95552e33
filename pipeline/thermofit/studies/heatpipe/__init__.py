"""Heat-pipe rigs: steady plateaus, resistances, dry-out, and refitted correlations."""
