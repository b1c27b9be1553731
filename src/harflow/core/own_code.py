"""Calling a project's own functions, so that any fault in them is one error that names them."""

import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from harflow.core.errors import HarflowError
from harflow.core.registry import load, split_target

LIBRARY_FOLDERS = {"site-packages", "dist-packages"}
LONGEST_MESSAGE = 300


class OwnCodeError(HarflowError):
    def __init__(self, name: str, problem: str) -> None:
        super().__init__(f"`{name}` {problem}")


def project_folders() -> list[str]:
    """Where a project's own modules lie, in the order in which they are searched."""
    return [str(Path.cwd()), str(Path.cwd() / "scripts")]


def search_project() -> None:
    sys.path[:0] = [folder for folder in project_folders() if folder not in sys.path]


def is_own_file(path: Path) -> bool:
    """Not of harflow, of Python or of an installed package."""
    ours = Path(__file__).parents[1], Path(traceback.__file__).parent
    is_library = LIBRARY_FOLDERS & set(path.parts) or any(map(path.is_relative_to, ours))
    return not is_library and path.is_file()


def own_function(name: str) -> Callable[..., Any]:
    module, function = split_target(name)
    with blamed_on(name):
        try:
            found = load(name)
        except ModuleNotFoundError as error:
            if not f"{module}.".startswith(f"{error.name}."):  # it is there, but lacks a package
                raise
            raise OwnCodeError(
                name,
                f"was not found. Put {module.replace('.', '/')}.py into the project's folder, "
                "and run from there.",
            ) from error
        except AttributeError as error:
            if error.name != function:
                raise
            raise OwnCodeError(name, f"was not found: {module} has no `{function}`.") from error
    if not callable(found):
        raise OwnCodeError(name, f"is a {type(found).__name__}. Name a function.")
    return found


@contextmanager
def blamed_on(name: str, passing: type[Exception] = OwnCodeError) -> Iterator[None]:
    """Errors of the kind `passing` are not the function's fault."""
    try:
        yield
    except (OwnCodeError, MemoryError, passing):
        raise
    except HarflowError as error:
        raise OwnCodeError(name, f"failed: {error}") from error
    except (Exception, SystemExit) as error:
        text = " ".join(str(error).split())[:LONGEST_MESSAGE].rstrip(".")
        raise OwnCodeError(
            name, f"raised {type(error).__name__}{_place(error)}: {text}. Correct that code."
        ) from error


def _place(error: BaseException) -> str:
    """The innermost line that is the user's own."""
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        if is_own_file(path := Path(frame.filename)):
            shown = path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
            return f" at {shown}, line {frame.lineno}"
    return ""
