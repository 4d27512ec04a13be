"""The conditions at a carrier's wall under which a case is solved."""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class WallCondition:
    """A heating or a first-order reaction, solved on a frozen flow; or the flow alone."""

    kind: str
    label: str
    # The folder of OpenFOAM templates, and the regions of the mesh that it needs.
    templates: str = "heat"
    regions: tuple[str, ...] = ("fluid",)
    # The table that lists its cases, and the group that measures their transfer.
    table: str = "cases"
    number: str = "Nu"
    # How far the gas tends to rise, far downstream. None if it is warmed without end.
    limit_K: float | None = None
    rate_m_s: float | None = None
    # Matplotlib's symbol for its results.
    marker: str = "o"

    @property
    def name(self) -> str:
        """What stands for it in the column `heating`, and in the names of folders."""
        return f"{self.kind}-{self.rate_m_s:.10g}" if self.rate_m_s else self.kind

    def __str__(self) -> str:
        return self.name

    @property
    def is_flow_only(self) -> bool:
        return not self.templates

    @property
    def imposes_flux(self) -> bool:
        return self.limit_K is None and not self.is_flow_only

    @property
    def has_solid(self) -> bool:
        return "solid" in self.regions


FLOW_ONLY = WallCondition("none", "flow alone", templates="")
FLUX = WallCondition("flux", "uniform flux")
# With constant properties, Nu does not depend on how much warmer the wall is.
ISOTHERMAL = WallCondition("temperature", "isothermal wall", limit_K=20.0, marker="s")
CONJUGATE = WallCondition("conjugate", "conjugate", "conjugate", ("fluid", "solid"), marker="^")
_REACTION = WallCondition("reaction", "reaction", table="mass_transfer", number="Sh", limit_K=-1.0)

# What a study's `heating` may list.
HEATINGS = {wall.name: wall for wall in (FLUX, ISOTHERMAL, CONJUGATE)}
# A fast reaction holds the wall's concentration uniform, as an isothermal wall its temperature.
NEAREST_TO_CATALYST_FIRST = (ISOTHERMAL, CONJUGATE, FLUX, FLOW_ONLY)
# A test rig heats the solid.
NEAREST_TO_RIG_FIRST = (CONJUGATE, FLUX, ISOTHERMAL, FLOW_ONLY)


def reaction(rate_m_s: float) -> WallCondition:
    """Return the wall that takes up a species at this rate constant."""
    return replace(_REACTION, label=f"reaction, k = {rate_m_s:.10g} m/s", rate_m_s=rate_m_s)


def wall_condition(name: str) -> WallCondition:
    """Return the wall condition that a table or a folder names."""
    _, _, rate = name.partition("-")
    return reaction(float(rate)) if rate else (HEATINGS | {FLOW_ONLY.name: FLOW_ONLY})[name]
