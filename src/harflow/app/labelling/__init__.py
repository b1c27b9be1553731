"""The labelling page: one recording's signals in a browser, and its rows in a table."""
