"""A call's arguments, which mean what the same keys mean in a study."""

from os import PathLike, fspath
from pathlib import Path
from typing import Any

import numpy as np

from harflow.core.validation import Keys
from harflow.study.names import Definitions
from harflow.study.schema import StudyFile


class Arguments(Definitions):
    """A study of nothing but these entries, as in `Arguments(config, datasets={name: keys})`."""

    def __init__(self, config: Path = Path("config"), **entries: Any) -> None:
        super().__init__(StudyFile.model_construct(**plain(entries)), [], config)

    def place(self, keys: Keys) -> str:
        return ".".join(map(str, keys[1:]))


def plain(value: Any) -> Any:
    """As YAML would give it. Grids of settings are often made with NumPy."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    return fspath(value) if isinstance(value, PathLike) else value


def find_project() -> Path | None:
    """The project that holds the working directory, since notebooks often lie in a subfolder."""
    for folder in (Path.cwd(), *Path.cwd().parents):
        if (folder / "Snakefile").is_file() and (folder / "config/studies").is_dir():
            return folder
    return None
