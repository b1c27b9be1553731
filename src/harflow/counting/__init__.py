"""Steps and repetitions: pure functions of a signal, and the same counts for streams."""
