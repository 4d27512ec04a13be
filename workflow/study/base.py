"""Building blocks of the study model."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    TypeAdapter,
    ValidationInfo,
    model_validator,
)

from ...postproc.results.tables import as_tabulated


class Section(BaseModel):
    """A part of the study file. Unknown keys are errors."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, validate_default=True
    )

    @model_validator(mode="before")
    @classmethod
    def _keys_in_any_case(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        known = {
            (info.alias or name).lower(): info.alias or name
            for name, info in cls.model_fields.items()
        }
        spelt = {known.get(str(key).lower(), key): value for key, value in given.items()}
        if len(spelt) < len(given):
            raise ValueError("a key is given twice, in different letter case; keep one")
        return spelt


def _refuse_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("give a number, not true or false")
    return value


def _beside_study(path: Path, info: ValidationInfo) -> Path:
    folder = Path((info.context or {}).get("folder", "."))
    as_typed = folder / path.expanduser()
    # A study saved on Windows separates folders with backslashes.
    found = as_typed if as_typed.exists() else folder / str(path).replace("\\", "/")
    if not found.exists():
        raise ValueError(f"{as_typed} does not exist; paths are relative to the study file")
    return found.resolve()


def _lower(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def as_list(value: Any) -> Any:
    """Take a single value for a list of one."""
    return value if isinstance(value, list | tuple) else [value]


def distinct_rising(values: list[Any]) -> list[Any]:
    """Sort values. Those that the tables could not tell apart count as one."""
    return list({as_tabulated(value): value for value in sorted(values, reverse=True)}.values())[
        ::-1
    ]


def checked_as(kind: Any, value: Any) -> Any:
    """Validate one form of a key that has several, so that a message is about that form."""
    return TypeAdapter(kind, config=ConfigDict(allow_inf_nan=False)).validate_python(value)


Number = Annotated[float, BeforeValidator(_refuse_boolean)]
Positive = Annotated[Number, Field(gt=0)]
Rising = Annotated[
    list[Positive],
    BeforeValidator(as_list),
    Field(min_length=1, max_length=1000),
    AfterValidator(distinct_rising),
]
ExistingPath = Annotated[Path, AfterValidator(_beside_study)]
# Annotate a Literal of lower-case words with this to accept any letter case.
AnyCase = BeforeValidator(_lower)
