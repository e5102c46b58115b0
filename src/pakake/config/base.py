"""The section type and the field types that the schema is built from."""

import datetime
import re
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from pakake.errors import suggestion


class Section(BaseModel):
    """A frozen group of settings that refuses keys it does not know."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any) -> Any:
        if isinstance(given, dict):
            for key in given:
                if key not in cls.model_fields:
                    hint = suggestion(str(key), cls.model_fields)
                    raise ValueError(f"unknown key '{key}'. {hint}")
        return given


def _as_text(value: Any) -> Any:
    """Undo YAML's reading of bare words and numbers."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    return str(value) if isinstance(value, int | float) else value


def as_list(value: Any) -> Any:
    """One value stands for a list of it alone."""
    return value if isinstance(value, list | tuple) else [value]


def _month_day(text: str) -> str:
    try:
        day = datetime.datetime.strptime(f"2000-{text}", "%Y-%m-%d")
    except ValueError:
        raise ValueError(f"'{text}' is not a month and day; write it like \"12-01\"") from None
    return day.strftime("%m-%d")


def _name(text: str) -> str:
    if not re.fullmatch(NAME_PATTERN, text):
        raise ValueError(f"'{text}' becomes a file name; use only letters, digits, _ and -")
    return text


def _increasing(ages: tuple[int, ...]) -> tuple[int, ...]:
    if not ages or ages[0] < 1 or list(ages) != sorted(set(ages)):
        raise ValueError("give one or more ages of at least 1, in increasing order")
    return ages


NAME_PATTERN = r"[A-Za-z0-9][A-Za-z0-9_-]*"

Text = Annotated[str, BeforeValidator(_as_text)]
Texts = Annotated[tuple[Text, ...], BeforeValidator(as_list)]
Name = Annotated[Text, AfterValidator(_name)]
Names = Annotated[tuple[Name, ...], BeforeValidator(as_list), Field(min_length=1)]
MonthDay = Annotated[str, AfterValidator(_month_day)]
Ages = Annotated[tuple[int, ...], BeforeValidator(as_list), AfterValidator(_increasing)]
Share = Annotated[float, Field(ge=0, le=1)]
