"""Scores on whole trials, with and without temporal smoothing."""
