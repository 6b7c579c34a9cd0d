"""Each figure is a ratio between two things measured in turn, within one run."""
