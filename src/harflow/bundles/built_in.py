"""The models that come with harflow. Their names go wherever a bundle's folder does."""

from os import PathLike
from pathlib import Path

FOLDER = Path(__file__).with_name("built_in_models")
# A released model keeps its answers, so a retrained one gets a new name, such as `pocket_2`.
NAMES = ("pocket", "everyday")


def bundle_path(model: str | PathLike[str]) -> Path:
    """A built-in model's folder, unless a bundle of that name lies in the current one."""
    path = Path(model)
    if str(model) in NAMES and not (path / "bundle.json").is_file():
        return FOLDER / path
    return path
