"""The kinds of value that settings files hold."""

import re
from contextlib import suppress
from typing import Annotated, Literal, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    ValidationInfo,
    field_validator,
)

T = TypeVar("T")


def _size(value: object) -> int | str:
    if type(value) is int and value > 0:
        return value
    match = re.fullmatch(r"([0-9]*\.?[0-9]+) ?s", value) if isinstance(value, str) else None
    if match and float(match[1]) > 0:
        return f"{float(match[1]):.10g}s"
    raise ValueError(f"{value!r} is neither a number of samples (128) nor seconds (2.56s)")


def _seconds(value: object) -> str:
    with suppress(ValueError):
        if isinstance(size := _size(value), str):
            return size
    raise ValueError(f"{value!r} is no time. Write seconds, such as 30s")


def as_name(value: object) -> str:
    if type(value) not in (str, int):  # 1.10 has become 1.1 by now
        raise ValueError(f"{value!r} is not a name. If it is meant as one, put it in quotes")
    return str(value)


def _share(value: object) -> object:
    if not (isinstance(value, int | float) and 0 <= value <= 0.5):
        raise ValueError(f"{value!r} is no share of known windows from 0 to 0.5. For 5%, give 0.05")
    return value


Name = Annotated[str, BeforeValidator(as_name)]
Size = Annotated[int | str, PlainValidator(_size)]
Seconds = Annotated[str, PlainValidator(_seconds)]
Listed = Annotated[list[T], BeforeValidator(lambda v: v if isinstance(v, list) else [v])]
Some = Annotated[Listed[T], Field(min_length=1)]
Share = Annotated[float, BeforeValidator(_share)]
Precision = Literal["float32", "float16", "int8"]


class Strict(BaseModel):
    model_config = ConfigDict(
        extra="forbid", coerce_numbers_to_str=True, allow_inf_nan=False, defer_build=True
    )

    @field_validator("*", mode="before")
    @classmethod
    def _true_is_not_one(cls, value: object, info: ValidationInfo) -> object:
        is_switch = cls.model_fields[str(info.field_name)].annotation is bool
        for item in value if isinstance(value, list) else [value]:
            if isinstance(item, bool) and not is_switch:
                raise ValueError("this is no switch. Give a number, or a name in quotes")
        return value
