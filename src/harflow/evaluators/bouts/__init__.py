"""Scores for bouts: how many times an activity was done in a whole trial, and for how long."""
