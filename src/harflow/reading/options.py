"""The `options` of the `files` reader. docs/reference/file-formats.md explains each."""

import codecs
from difflib import get_close_matches
from typing import Any, Literal, Self
from zoneinfo import ZoneInfo, available_timezones

from pydantic import BaseModel, ConfigDict, PositiveFloat, field_validator

from harflow.core.errors import suggest
from harflow.reading.patterns import compile_pattern
from harflow.reading.units.spellings import QUANTITY, parse_unit


class _Strict(BaseModel):
    model_config = ConfigDict(
        extra="forbid", coerce_numbers_to_str=True, allow_inf_nan=False, frozen=True
    )


class Names(_Strict):
    subject: str | None = None
    trial: str | None = None
    label: str | None = None


class Reading(_Strict):
    """How to read a file, where it does not say so itself."""

    rate: PositiveFloat | None = None
    units: dict[str, str] = {}
    columns: dict[str, str] = {}
    time_unit: Literal["s", "ms", "us", "ns", "min", "h", "days"] | None = None
    signs: Literal["android", "ios"] | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    max_gap: PositiveFloat | None = None
    timezone: str | None = None
    pattern: str | None = None

    @field_validator("units")
    @classmethod
    def _known_units(cls, units: dict[str, str]) -> dict[str, str]:
        for kind, text in units.items():
            if kind not in QUANTITY:
                raise ValueError(f"unknown sensor '{kind}'. {suggest(kind, QUANTITY)}")
            parse_unit(text, QUANTITY[kind])
        return units

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            "".encode(codecs.lookup(name or "utf-8").name)
        except LookupError as error:
            raise ValueError(f"unknown encoding '{name}'. Try utf-8 or cp1252") from error
        return name

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str | None) -> str | None:
        try:
            return name and ZoneInfo(name).key
        except (KeyError, ValueError, OSError) as error:
            close = get_close_matches(name or "", available_timezones(), 1, 0.5)
            example = close[0] if close else "Europe/London"
            raise ValueError(f"unknown time zone '{name}'. Try one such as {example}") from error

    @field_validator("pattern")
    @classmethod
    def _valid_pattern(cls, pattern: str | None) -> str | None:
        if pattern is not None:
            compile_pattern(pattern)
        return pattern


class ForPath(Names, Reading):
    """What holds for one file or folder alone."""


class Options(Reading):
    paths: dict[str, ForPath] = {}
    channels: list[str] | None = None  # those in use; other sensors are left out
    intervals: list[str] = []
    ignore: list[str] = []
    duplicates: Literal["stop", "drop"] = "stop"
    merge_subjects: dict[str, str] = {}
    merge_labels: dict[str, str] = {}

    @field_validator("intervals", "ignore", mode="before")
    @classmethod
    def _listed(cls, value: object) -> object:
        return [value] if isinstance(value, str) else value

    def at(self, file: str) -> Self:
        """With the settings of the file's own path, and of the folders above it."""
        settings: dict[str, Any] = {}
        for entry in self._entries(file):
            given = entry.model_dump(include=set(Reading.model_fields), exclude_defaults=True)
            for key, value in given.items():
                before = settings.get(key, getattr(self, key))
                settings[key] = before | value if isinstance(value, dict) else value
        return self.model_copy(update=settings)

    def names_at(self, file: str) -> dict[str, str]:
        names: dict[str, str] = {}
        for entry in self._entries(file):
            names |= entry.model_dump(include=set(Names.model_fields), exclude_none=True)
        return names

    def _entries(self, file: str) -> list[ForPath]:
        """The outermost first. A gzipped file is read under its name without `.gz`."""
        parts = file.split("/")
        above = ("/".join(parts[: depth + 1]) for depth in range(len(parts)))
        keys = (path + ending for path in above for ending in ("", "/", ".gz"))
        return [self.paths[key] for key in keys if key in self.paths]
