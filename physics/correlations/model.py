"""A correlation with its range of validity, evaluated in SI units."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from ..errors import InputError
from ..groups import pressure_drop, reynolds
from ..materials import Fluid
from ..morphology import Morphology

HEATINGS = ("flux", "temperature", "conjugate")
NUSSELT_COLUMNS = ("Nu", "Nu_lumped", "Nu_rig")


@dataclass(frozen=True)
class Flow:
    """A gas passing a carrier at a superficial speed."""

    carrier: Morphology
    fluid: Fluid
    w0: float

    @property
    def re(self) -> float:
        return reynolds(self.w0, self.carrier, self.fluid)

    @property
    def prandtl(self) -> float:
        return self.fluid.prandtl

    @property
    def l_plus(self) -> float:
        return self.carrier.length_m / (self.carrier.dh_m * self.re)

    @property
    def l_star(self) -> float:
        return self.l_plus / self.prandtl

    @property
    def shape(self) -> str | None:
        return self.carrier.shape

    def re_on(self, length_m: float) -> float:
        return self.re * length_m / self.carrier.dh_m

    def dp_Pa(self, fre: float) -> float:
        """Δp from f·Re on d_h."""
        return pressure_drop(fre / self.re, self.w0, self.carrier, self.fluid)

    def alpha(self, nusselt: float, length_m: float | None = None) -> float:
        """α from Nu on `length_m`, or else on d_h."""
        return nusselt * self.fluid.conductivity_W_mK / (length_m or self.carrier.dh_m)


@dataclass(frozen=True)
class Limit:
    """The range of one quantity within which a correlation is valid."""

    name: str
    measure: Callable[[Flow], float]
    low: float
    high: float

    def holds(self, flow: Flow) -> bool:
        return self.low * (1 - 1e-9) <= self.measure(flow) <= self.high * (1 + 1e-9)


# What was measured in air alone says nothing of liquids.
GAS = Limit("Pr", lambda flow: flow.prandtl, 0.6, 1.0)


@dataclass(frozen=True)
class Correlation:
    """One formula for Δp in Pa, or for α in W/(m² K)."""

    name: str
    source: str
    quantity: Literal["dp_Pa", "alpha_W_m2K"]
    formula: Callable[[Flow], float]
    suits: Callable[[Morphology], bool]
    limits: tuple[Limit, ...] = ()
    kind: Literal["experiment fit", "literature"] = "literature"
    heatings: tuple[str, ...] = HEATINGS
    # The columns of cases.csv that an α is scored against.
    nusselt_columns: tuple[str, ...] = NUSSELT_COLUMNS
    # The carrier that the formula is evaluated on: for an experiment fit, the one in the rig.
    basis: Callable[[Morphology], Morphology] = lambda carrier: carrier

    def covers(self, morphology: Morphology, fluid: Fluid, velocity_m_s: float) -> bool:
        """Whether this suits the carrier, and the speed and the gas are within its range."""
        return self._refusal(morphology, fluid, velocity_m_s) is None

    def evaluate(self, morphology: Morphology, fluid: Fluid, velocity_m_s: float) -> float:
        """Compute Δp or α at a superficial speed. Raises `InputError` outside the range."""
        if reason := self._refusal(morphology, fluid, velocity_m_s):
            raise InputError(reason)
        flow = Flow(self.basis(morphology), fluid, velocity_m_s)
        # A rig measures α·Sv, so α moves with the surface that it refers to.
        surface = 1 if self.quantity == "dp_Pa" else flow.carrier.Sv_m2_m3 / morphology.Sv_m2_m3
        return self.formula(flow) * surface

    def _refusal(self, morphology: Morphology, fluid: Fluid, velocity_m_s: float) -> str | None:
        # No correlation knows the wakes that lie on the later elements of a stack.
        if not self.suits(morphology) or morphology.is_stack:
            return f"{self.name} does not suit this carrier; `applicable` lists which do."
        if not velocity_m_s > 0:
            return f"The speed must be positive, not {velocity_m_s}."
        flow = Flow(self.basis(morphology), fluid, velocity_m_s)
        for limit in self.limits:
            if not limit.holds(flow):
                span = f"{limit.name} from {limit.low:g} to {limit.high:g}"
                return f"{self.name} holds for {span}, but here it is {limit.measure(flow):.4g}."
        return None
