"""Prints commands.md, from the same definitions as `--help`."""

from collections.abc import Iterator
from typing import Any

import typer

from harflow.cli.main import cli
from harflow.evaluation.typeset import markdown_text


def page() -> Iterator[str]:
    group: Any = typer.main.get_command(cli)
    yield "# Commands\n"
    yield "`make docs` writes this page from the code. `harflow COMMAND --help` prints the same,"
    yield "and `harflow --version` the version."
    for name, command in group.commands.items():
        context = typer.Context(command)
        parameters = [p for p in command.get_params(context) if p.name != "help" and not p.hidden]
        yield f"\n## harflow {name}\n\n{command.help}\n\n| argument | meaning |\n|---|---|"
        for parameter in parameters:
            yield f"| `{_usage(parameter, context)}` | {_meaning(parameter)} |"


def _usage(parameter: Any, context: typer.Context) -> str:
    if parameter.param_type_name == "argument":
        return str(parameter.metavar or parameter.name.upper())
    flags = ", ".join([*parameter.opts, *parameter.secondary_opts])
    return f"{flags} {parameter.display_type_rich(context)}".strip().replace("|", r"\|")


def _meaning(parameter: Any) -> str:
    default = getattr(parameter.default, "value", parameter.default)
    shown = f" Default: `{default}`." if default and not parameter.required else ""
    return f"{markdown_text(parameter.help or '')}{shown}".replace(r"\`", "`")


if __name__ == "__main__":
    print(*page(), sep="\n")
