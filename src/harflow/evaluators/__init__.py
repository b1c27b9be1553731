"""What a grid can ask of a fitted model. An evaluator is a folder here, and a line in the registry.

Its three modules are loaded apart, so that each job's key holds only the code that it runs:

    options.py   `Options`, its keys in a grid. Planning imports it, so it imports nothing heavy.
    run.py       `Evaluator`, which turns one fold and its model into tables.
    report.py    `REPORTING`, which turns those into a table of scores and a section of the report.
"""
