"""Scores on disturbed test windows."""
