"""The keys of a study file, apart from those of its structures."""

from dataclasses import asdict
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from ...physics.materials import SOLIDS
from ...physics.walls import FLUX, HEATINGS
from .base import AnyCase, ExistingPath, Positive, Rising, Section, as_list, distinct_rising
from .channel import Domain
from .fluid import FluidKeys, Kelvin, fluid_from_table
from .reactor import ReactorSection
from .sweep import Sweep

SCHEMA = 2
HIGHEST_LEVEL = 8


def _solid_from_table(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    for name, solid in SOLIDS.items():
        if name.lower() == value.strip().lower():
            return asdict(solid)
    raise ValueError(f"'{value}' is unknown; give the properties, or one of {', '.join(SOLIDS)}")


Level = Annotated[int, Field(ge=1, le=HIGHEST_LEVEL, strict=True)]
Levels = Annotated[
    list[Level], BeforeValidator(as_list), Field(min_length=1), AfterValidator(distinct_rising)
]
Heatings = Annotated[
    list[Annotated[Literal[*HEATINGS], AnyCase]],  # type: ignore[valid-type]
    BeforeValidator(as_list),
    AfterValidator(lambda names: list(dict.fromkeys(names))),
]


class SolidKeys(Section):
    conductivity_W_mK: Positive


class MeshKeys(Domain):
    levels: Levels | None = None
    tolerance_percent: Positive | None = None
    max_cells: Annotated[int, Field(ge=1, le=10**10)] = 500_000

    @model_validator(mode="after")
    def _three_levels_to_judge(self) -> Self:
        if self.tolerance_percent and self.levels and len(self.levels) < 3:
            raise ValueError("tolerance_percent needs three levels to start from; remove levels")
        return self

    @property
    def first_levels(self) -> list[int]:
        return self.levels or ([1, 2, 3] if self.tolerance_percent else [1])


class ParallelKeys(Section):
    cells_per_rank: Annotated[int, Field(ge=100, strict=True)] = 100_000
    max_ranks: Annotated[int, Field(ge=1, le=10_000, strict=True)] = 16


class ReactionKeys(Section):
    """A first-order reaction at the wall."""

    diffusivity_m2_s: Positive
    rate_m_s: Rising


class Speeds(Section):
    """Keys of the study that any kind of structure may also carry for itself."""

    velocities_m_s: Rising | None = None
    reynolds: Rising | None = None

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if self.velocities_m_s and self.reynolds:
            raise ValueError("velocities_m_s and reynolds both set the speeds; give one")
        return self


class StudyKeys(Speeds):
    schema_version: Annotated[int, Field(alias="schema")] = SCHEMA
    name: Annotated[str, Field(max_length=200, coerce_numbers_to_str=True)] | None = None
    heating: Heatings = Field(default=[FLUX.name])
    heat_flux_W_m2: Positive = 1500
    inlet_temperature_K: Kelvin = 300
    fluid: Annotated[FluidKeys, BeforeValidator(fluid_from_table)] = Field(
        default="air", validate_default=True
    )
    solid: Annotated[SolidKeys, BeforeValidator(_solid_from_table)] = Field(
        default="steel-316L", validate_default=True
    )
    reaction: ReactionKeys | None = None
    conductivity: bool = False
    mesh: MeshKeys = MeshKeys()
    parallel: ParallelKeys = ParallelKeys()
    structures: dict[str, Any] = Field(default={})
    # Filled in from the structures that have a `sweep`.
    sweeps: dict[Annotated[str, Field(pattern=r"^\w[\w.+-]*$")], Sweep] | None = None
    measurements: ExistingPath | None = None
    reactor: ReactorSection | None = None
    pictures: Annotated[Literal["some", "all", "none"], AnyCase] = "some"
