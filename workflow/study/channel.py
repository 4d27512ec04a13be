"""The keys of a channel, given in full or as a preset with changes."""

from dataclasses import replace
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    TypeAdapter,
    ValidationError,
    field_validator,
    model_validator,
)

from ...geometry.channels.cell import (
    NACA_THICKEST_AT,
    Cell,
    Shape,
    Wall,
    side_for_cpsi,
    with_height,
    with_porosity,
)
from ...geometry.channels.channel import Channel
from ...geometry.channels.presets import CAD_THICKNESS_M, CHANNEL_PRESETS, Monolith, monolith
from ...geometry.channels.stack import Stack
from ...geometry.channels.wake import WakeChannel
from .base import AnyCase, Number, Positive, Section
from .transient import TransientSwitch

_THICKNESS_KEYS = ("wall_thickness_mm", "thickness_ratio", "naca", "porosity")
_NARROWEST_GAP_MM = 0.01


def _four_digits(code: Any) -> str:
    digits = str(code).upper().removeprefix("NACA").strip().zfill(4)
    if not (len(digits) == 4 and digits.isdecimal() and digits.startswith("00") and int(digits)):
        raise ValueError("give a symmetric four-digit profile, such as '0006'")
    return digits


def _printed_measure(value: Any) -> bool | str:
    word = value.strip().lower() if isinstance(value, str) else value
    if word == "height":
        return "height"
    try:
        return word == "porosity" or TypeAdapter(bool).validate_python(word)
    except ValidationError:
        raise ValueError("give porosity (or true), height, or false") from None


class Domain(Section):
    """How much of a channel is meshed."""

    domain: Annotated[Literal["sector", "whole"], AnyCase] | None = None
    inlet_length_mm: Positive | None = None
    outlet_length_mm: Positive | None = None


class StackKeys(Section):
    count: Annotated[int, Field(ge=1, le=100, strict=True)] | None = None
    gap_mm: Annotated[Number, Field(ge=0, le=10_000)] = 0
    offset: bool = False

    @field_validator("gap_mm")
    @classmethod
    def _wide_enough_to_mesh(cls, gap_mm: float) -> float:
        if 0 < gap_mm < _NARROWEST_GAP_MM:
            raise ValueError(f"give at least {_NARROWEST_GAP_MM:g}, or 0 for elements that touch")
        return gap_mm

    def build(self, periodic: bool) -> Stack:
        stack = Stack(self.count or 1, self.gap_mm / 1e3, self.offset)
        if periodic:
            return stack.period()
        return stack if stack.count > 1 else Stack()


class ChannelKeys(Domain):
    type: Literal["channel"]
    preset: str | None = None
    as_printed: Annotated[bool | Literal["height"], BeforeValidator(_printed_measure)] = False
    shape: Annotated[Shape, AnyCase] | None = None
    side_mm: Positive | None = None
    cpsi: Positive | None = None
    length_mm: Positive | None = None
    wall: Annotated[Wall, AnyCase] | None = None
    wall_thickness_mm: Positive | None = None
    thickness_ratio: Positive | None = None
    naca: Annotated[str, BeforeValidator(_four_digits)] | None = None
    porosity: Annotated[Number, Field(gt=0, lt=1)] | None = None
    thickest_at: Annotated[Number, Field(ge=0.1, le=0.7)] | None = None
    stack: StackKeys | None = None
    periodic: bool | None = None
    transient: TransientSwitch = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        given = [key for key in _THICKNESS_KEYS if getattr(self, key) is not None]
        given += ["as_printed"] * bool(self.as_printed)
        if len(given) > 1:
            raise ValueError(f"{' and '.join(given)} both set the wall's thickness; give one")
        if self.side_mm and self.cpsi:
            raise ValueError("side_mm and cpsi both set the cell's size; give one")
        if self.preset not in CHANNEL_PRESETS:
            self._require_sizes(bool(given))
        if self.stack and not self.stack.count and not self._is_periodic:
            raise ValueError("a stack with `periodic: false` needs its count")
        for key in ("naca", "thickest_at"):
            if getattr(self, key) and self._cell().wall == "sharp":
                raise ValueError(f"{key} describes an aerofoil, but the wall is sharp")
        if self.transient and (self.stack or self._is_periodic):
            raise ValueError(
                "transient follows the wake of a lone element; remove it, or stack and periodic"
            )
        self.build().check()
        porosity = self.build().cell.porosity
        if self.porosity and abs(porosity - self.porosity) > 1e-6:
            raise ValueError(f"no wall of this kind gives a porosity of {self.porosity:g}")
        return self

    def _require_sizes(self, has_thickness: bool) -> None:
        if self.as_printed:
            raise ValueError(
                "as_printed needs a preset of a printed carrier; give porosity instead"
            )
        if self._monolith and not (self._monolith.cpsi and self._monolith.wall_m):
            raise ValueError(f"{self.preset} should be two numbers over zero, such as 400/6.5")
        missing = []
        if not self._monolith:
            missing += ["shape"] * (not self.shape)
            missing += ["side_mm (or cpsi)"] * (not (self.side_mm or self.cpsi))
            missing += ["wall_thickness_mm"] * (not has_thickness)
        # Only an endless, unbroken duct has no length of its own.
        unbroken = self._stack().is_unbroken(self._cell()) and not self.thickness_ratio
        missing += ["length_mm"] * (not self.length_mm and not (unbroken and self._is_periodic))
        if missing:
            raise ValueError(f"a channel needs {', '.join(missing)}")

    @property
    def _monolith(self) -> Monolith | None:
        return monolith(self.preset or "")

    @property
    def _is_periodic(self) -> bool:
        """Unless the key says otherwise, a bed is endless if nothing gives its length."""
        if self.periodic is not None:
            return self.periodic
        return not self.stack.count if self.stack else bool(self._monolith and not self.length_mm)

    def _stack(self) -> Stack:
        return self.stack.build(self._is_periodic) if self.stack else Stack()

    def build(self) -> Channel:
        cell = self._cell()
        preset = CHANNEL_PRESETS.get(self.preset or "")
        stack = self._stack()
        unchanged = preset is not None and cell == self._preset_cell() and stack.count == 1
        notes: tuple[str, ...] = ()
        if preset and cell.wall == "sharp" and not self._own_thickness():
            notes = (
                "Sindera (2024) does not state the thickness of sharp walls; this one gives the "
                f"porosity of {preset.carrier.name}",
            )
        whole = self.domain == "whole" or bool(self.transient)
        if self._is_periodic:
            bed = Channel(cell, notes=notes, stack=stack, periodic=True)
            return replace(bed if self.length_mm or preset else bed.endless_bed(), whole=whole)
        return (WakeChannel if self.transient else Channel)(
            cell,
            whole=whole,
            inlet_m=self.inlet_length_mm and 1e-3 * self.inlet_length_mm,
            outlet_m=self.outlet_length_mm and 1e-3 * self.outlet_length_mm,
            published_name=self.preset if unchanged and cell.wall == "naca" else None,
            notes=notes,
            stack=stack,
        )

    def _own_thickness(self) -> bool:
        return any(getattr(self, key) for key in _THICKNESS_KEYS)

    def _preset_cell(self) -> Cell:
        """The streamlined carrier behind the preset."""
        preset = CHANNEL_PRESETS[self.preset or ""]
        carrier = preset.carrier
        cell = Cell(carrier.shape, preset.side_m, carrier.length_m, "naca", CAD_THICKNESS_M)
        if self.as_printed == "height":
            return with_height(cell, preset.printed_height_m)
        return with_porosity(cell, carrier.porosity_printed) if self.as_printed else cell

    def _cell(self) -> Cell:
        cpsi = self.cpsi
        if self.preset in CHANNEL_PRESETS:
            base, wall = self._preset_cell(), CHANNEL_PRESETS[self.preset].wall
        elif self._monolith:
            base, wall = Cell("square", 1, 1, "sharp", self._monolith.wall_m), "sharp"
            cpsi = cpsi or (None if self.side_mm else self._monolith.cpsi)
        else:
            base, wall = Cell("square", 1, 1, "naca", 0), "naca"
        shape = self.shape or base.shape
        side_m = self.side_mm / 1e3 if self.side_mm else base.side_m
        cell = Cell(
            shape,
            side_for_cpsi(shape, cpsi) if cpsi else side_m,
            self.length_mm / 1e3 if self.length_mm else base.length_m,
            "naca",
            base.thickness_m,
            self.thickest_at or NACA_THICKEST_AT,
        )
        aerofoil, cell = cell, replace(cell, wall=self.wall or wall)
        ratio = self.thickness_ratio or (int(self.naca) / 100 if self.naca else None)
        if ratio:
            return replace(cell, thickness_m=ratio * cell.length_m)
        if self.wall_thickness_mm:
            return replace(cell, thickness_m=self.wall_thickness_mm / 1e3)
        if self.porosity or (cell.wall == "sharp" and not self._monolith):
            return with_porosity(cell, self.porosity or aerofoil.porosity)
        return cell
