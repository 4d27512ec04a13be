"""Dimensionless groups. Velocities are superficial; groups are built on w0/ε and d_h."""

from .materials import Fluid
from .morphology import Morphology


def reynolds(velocity_m_s: float, morphology: Morphology, fluid: Fluid) -> float:
    """Re = ρ w0 d_h/(ε μ)."""
    return velocity_m_s * morphology.dh_m / (morphology.porosity * fluid.kinematic_viscosity_m2_s)


def pressure_drop(f: float, velocity_m_s: float, morphology: Morphology, fluid: Fluid) -> float:
    """Δp = 2 f ρ w0² L/(ε² d_h), in Pa, from the Fanning factor. L leaves out a stack's gaps."""
    pore_velocity = velocity_m_s / morphology.porosity
    length = morphology.elements * morphology.length_m
    return 2 * f * fluid.density_kg_m3 * pore_velocity**2 * length / morphology.dh_m


def fanning(dp_Pa: float, velocity_m_s: float, morphology: Morphology, fluid: Fluid) -> float:
    """Return the Fanning friction factor of a pressure drop."""
    return dp_Pa / pressure_drop(1.0, velocity_m_s, morphology, fluid)


def sherwood(nusselt: float, prandtl: float, schmidt: float) -> float:
    """Chilton-Colburn: Sh = Nu (Sc/Pr)^(1/3)."""
    return nusselt * (schmidt / prandtl) ** (1 / 3)
