"""Steps and repetitions against the true counts, within true bouts and from end to end."""
