"""The base of every settings model, and the value types that they share."""

import re
from collections.abc import Collection
from typing import Annotated, Any, NamedTuple, Self, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator

from premotor.core.errors import nearest, unknown

T = TypeVar("T")
_UNKNOWN_KEY = ("extra_forbidden", "invalid_key")


class Problem(NamedTuple):
    """Something amiss at a key of the config. One that is not fatal is a warning."""

    key: str
    message: str
    fatal: bool = True

    def under(self, parent: str) -> "Problem":
        return self._replace(key=f"{parent}.{self.key}" if self.key else parent)


class Unquoted(str):
    """Text that had no quotes in the YAML, where no model says whether it is a label or a number."""


class Settings(BaseModel):
    """A section of the config. The docstring below a field is its entry in the reference."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,
        validate_default=True,
    )

    @model_validator(mode="wrap")
    @classmethod
    def _explain_unknown_keys(cls, given: Any, validate: Any) -> Any:
        """Offer the nearest valid key, and keep the section's other errors."""
        try:
            return validate(given)
        except ValidationError as error:
            details = error.errors()
            wrong = [str(d["loc"][0]) for d in details if d["type"] in _UNKNOWN_KEY and len(d["loc"]) == 1]
            if not wrong:
                raise
        valid = [field.alias or name for name, field in cls.model_fields.items()]
        meant = [(nearest(key, valid),) for key in wrong]
        errors: list[Any] = [
            {"type": "value_error", "loc": (key,), "input": key, "ctx": {"error": unknown("key", key, valid)}}
            for key in wrong
        ]
        errors += [
            detail
            for detail in details
            if detail["type"] not in _UNKNOWN_KEY and not (detail["type"] == "missing" and detail["loc"] in meant)
        ]
        raise ValidationError.from_exception_data(cls.__name__, errors)

    def plain(self) -> dict[str, Any]:
        return self.model_dump(mode="json", by_alias=True)

    def only(self, keys: Collection[str]) -> Self:
        """A copy for a job that reads no other keys. It lacks them altogether, so a change to one reruns nothing."""
        copy = self.model_copy()
        for key in vars(self).keys() - keys:
            del vars(copy)[key]
        return copy

    def without(self, *keys: str) -> Self:
        return self.only(vars(self).keys() - keys)


def _rising(pair: tuple[float, float]) -> tuple[float, float]:
    if pair[0] >= pair[1]:
        raise ValueError(f"{pair[0]:g} is not below {pair[1]:g}. Write [from, to].")
    return pair


def _fit_for_file_names(name: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]*", name):
        raise ValueError(f'"{name}" becomes part of file names: use only letters, digits, _ and -.')
    return name


def as_list(given: Any) -> Any:
    return given if isinstance(given, list | tuple) else [given]


Positive = Annotated[float, Field(gt=0)]
Share = Annotated[float, Field(gt=0, le=1)]
Count = Annotated[int, Field(ge=1)]
Window = Annotated[tuple[float, float], AfterValidator(_rising)]
Band = Annotated[tuple[Positive, Positive], AfterValidator(_rising)]
Name = Annotated[str, AfterValidator(_fit_for_file_names)]
OneOrMore = Annotated[list[T], BeforeValidator(as_list), Field(min_length=1)]
AnyNumberOf = Annotated[list[T], BeforeValidator(as_list)]
