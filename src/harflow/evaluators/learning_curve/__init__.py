"""The method trained on fewer people, to tell whether more would help."""
