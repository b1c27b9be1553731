"""Writes the pages of the reference that come from the code: the commands and the Python API."""

import inspect
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import typer

import harflow
from harflow.cli.main import cli
from harflow.evaluation.typeset import markdown_text
from harflow.inference.model import Model
from harflow.library.arrays import WindowArray
from harflow.library.recordings import RecordingSet

REFERENCE = Path(__file__).parent / "reference"
# The classes that public functions return, with their public methods.
RETURNED = {
    RecordingSet: ("windows", "to_frame"),
    WindowArray: (),
    Model: ("predict_file", "predict", "timeline", "stream", "predict_proba", "predict_unknown"),
}


def pages() -> dict[Path, str]:
    return {
        REFERENCE / "commands.md": "\n".join(commands()) + "\n",
        REFERENCE / "python-api.md": "\n".join(python_api()) + "\n",
    }


def commands() -> Iterator[str]:
    group: Any = typer.main.get_command(cli)
    arguments = {name: _arguments(command) for name, command in group.commands.items()}
    reading = [line for line in arguments["inspect"] if line in arguments["add"]]
    yield "# Commands\n"
    yield "`harflow COMMAND --help` prints the same, and `harflow --version` prints the version."
    yield "`make docs` writes this page from the code."
    for name, lines in arguments.items():
        yield f"\n## harflow {name}\n\n{group.commands[name].help}\n"
        reads = set(reading) <= set(lines)
        yield from (line for line in lines if not (reads and line in reading))
        if reads:
            yield "- The [reading flags](#reading-flags)."
    yield "\n## Reading flags\n\nThese state what [a file](file-formats.md#settings) does not.\n"
    yield from reading


def _arguments(command: Any) -> list[str]:
    context = typer.Context(command)
    shown = [p for p in command.get_params(context) if p.name != "help" and not p.hidden]
    return [f"- `{_usage(parameter, context)}`: {_meaning(parameter)}" for parameter in shown]


def _usage(parameter: Any, context: typer.Context) -> str:
    if parameter.param_type_name == "argument":
        return str(parameter.metavar or parameter.name.upper())
    flags = ", ".join([*parameter.opts, *parameter.secondary_opts])
    return f"{flags} {parameter.display_type_rich(context)}".strip()


def _meaning(parameter: Any) -> str:
    default = getattr(parameter.default, "value", parameter.default)
    default = parameter.opts[0] if default is True else default
    shown = f" Default: `{default}`." if default and not parameter.required else ""
    return f"{markdown_text(parameter.help or '')}{shown}".replace(r"\`", "`")


def python_api() -> Iterator[str]:
    yield "# Python API\n"
    yield "These are the names that `import harflow` offers, besides `__version__`, and the classes"
    yield "that they return. [The guide](../guides/python.md) shows them at work."
    yield "`make docs` writes this page from the code."
    for name in harflow.__all__:
        if not name.startswith("_"):
            yield from _entry(f"## {name}", getattr(harflow, name), f"harflow.{name}")
    for returned, methods in RETURNED.items():
        yield from _entry(f"## {returned.__name__}", returned)
        for name in methods:
            yield from _entry(f"### {returned.__name__}.{name}", getattr(returned, name), name)


def _entry(heading: str, thing: Any, called: str = "") -> Iterator[str]:
    yield f"\n{heading}"
    if called and thing is not harflow.HarflowError:
        yield f"\n`{called}{_signature(thing)}`"
    summary, *sections = re.split(r"\n\n(\w+)\n-+\n", inspect.getdoc(thing) or "")
    if summary:
        yield f"\n{summary}"
    for title, body in zip(sections[::2], sections[1::2], strict=True):
        if title == "Examples":
            yield f"\n```pycon\n{body}\n```"
        else:
            yield f"\n{title}:\n"
            yield from _fields(body)


def _signature(thing: Any) -> str:
    parameters = inspect.signature(thing).parameters.values()
    bare = [p.replace(annotation=p.empty) for p in parameters if p.name != "self"]
    return str(inspect.Signature(bare))


def _fields(body: str) -> Iterator[str]:
    """A list item for each field of a section in NumPy's style."""
    for field in re.split(r"\n(?=\S)", body):
        head, *text = field.splitlines()
        name, _, kind = head.partition(" : ")
        yield f"- `{name}`{f' ({kind})' if kind else ''}: {' '.join(map(str.strip, text))}"


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
