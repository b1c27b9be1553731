"""An earlier release's rules import this before they can say that the project needs upgrading."""

from harflow.project.dvc_yaml import declare

__all__ = ["declare"]
