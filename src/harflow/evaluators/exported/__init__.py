"""Scores of each fold's model as a TFLite file."""
