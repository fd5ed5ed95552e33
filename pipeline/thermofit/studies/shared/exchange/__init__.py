"""The reduction that the exchanger and fouling kinds share: readings in, checked UA out."""
