"""The study's `reactor` section: the duty, and the gas and kinetics that follow from it."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, WrapValidator, model_validator

from ...physics.materials import Fluid
from ...physics.reactor import gas as gases
from ...physics.reactor.conditions import ReactorConditions
from ...physics.reactor.washcoat import Washcoat
from .base import Number, Positive, Rising, Section, as_list, checked_as

# The state in which a space velocity counts the gas's volume.
_NORMAL_K, _NORMAL_PA = 273.15, 101325.0
_RATES = ("k0_m_s", "k0_1_s", "k0_m3_kg_s")


def _reachable(conversion: float) -> float:
    if conversion == 1:
        raise ValueError("full conversion needs an endless reactor; give less, such as 0.999")
    if not 0 < conversion < 1:
        raise ValueError("give a fraction between 0 and 1, such as 0.9 for 90 %")
    return conversion


def _of_a_gas(diffusivity: float) -> float:
    if diffusivity > 0.01:
        raise ValueError("this is too large for m²/s; 1 cm²/s is 1.0e-4 m²/s")
    return diffusivity


def _name(value: Any) -> Any:
    """YAML 1.1, as other programs write it, takes NO for false."""
    return "NO" if value is False else value


def _gas(value: Any, _: Any) -> str | dict[str, float]:
    if isinstance(value, dict):
        return gases.mole_fractions(checked_as(dict[str, Number], value))
    gases.mole_fractions(name := checked_as(str, value).strip().lower())
    return name


def _temperatures(value: Any, _: Any) -> float | list[float]:
    kelvin = Annotated[Number, Field(ge=200, le=2000)]
    if not isinstance(value, list | tuple):
        return float(checked_as(kelvin, value))
    found = checked_as(Annotated[list[kelvin], Field(min_length=1, max_length=200)], value)
    return sorted({float(f"{each:.6g}") for each in found})


def _heat(value: Any, _: Any) -> float | str:
    if isinstance(value, str) and value.strip().lower() == "combustion":
        return "combustion"
    # The bounds catch a value in J/mol.
    return float(checked_as(Annotated[Number, Field(ge=-20000, le=20000)], value))


Name = Annotated[str, Field(coerce_numbers_to_str=True)]
Diffusivity = Annotated[Positive, AfterValidator(_of_a_gas)]


class KineticsSection(Section):
    k0_m_s: Positive | None = None
    k0_1_s: Positive | None = None
    k0_m3_kg_s: Positive | None = None
    # The upper bound catches a value in J/mol.
    activation_kJ_mol: Annotated[Number, Field(ge=0, le=1000)]
    heat_of_reaction_kJ_mol: Annotated[float | Literal["combustion"], WrapValidator(_heat)] = 0.0

    @model_validator(mode="after")
    def _one_rate(self) -> Self:
        if sum(getattr(self, key) is not None for key in _RATES) != 1:
            raise ValueError(
                "give one of k0_m_s (per wetted area), k0_1_s (per volume of washcoat) and "
                "k0_m3_kg_s (per mass of washcoat)"
            )
        return self


class WashcoatSection(Section):
    # The bounds catch metres and millimetres, and g/cm³.
    thickness_um: Annotated[Number, Field(ge=0.1, le=5000)]
    diffusivity_m2_s: Diffusivity | None = None
    density_kg_m3: Annotated[Number, Field(ge=50, le=25_000)] | None = None


class ReactorSection(Section):
    # By default, every structure of the study.
    carriers: Annotated[list[Name], BeforeValidator(as_list), Field(min_length=1)] | None = None
    velocities_m_s: Rising | None = None
    ghsv_1_h: Rising | None = None
    temperature_K: Annotated[float | list[float], WrapValidator(_temperatures)]
    target_conversion: Annotated[Number, AfterValidator(_reachable)] | None = None
    length_mm: Annotated[Positive, Field(ge=0.5, le=1e5)] | None = None
    reactant: Annotated[str, BeforeValidator(_name), AfterValidator(gases.reactant_name)] | None = (
        None
    )
    diffusivity_m2_s: Diffusivity | None = None
    kinetics: KineticsSection
    washcoat: WashcoatSection | None = None
    inlet_ppm: Annotated[Positive, Field(le=1e6)] | None = None
    pressure_Pa: Annotated[Number, Field(ge=1e3, le=3e7)] = 101325.0
    gas: Annotated[str | dict[str, float], WrapValidator(_gas)] = "air"
    max_length_m: Positive = 100.0

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        kinetics, coat = self.kinetics, self.washcoat
        mistakes = {
            "give either velocities_m_s or ghsv_1_h": bool(self.velocities_m_s)
            == bool(self.ghsv_1_h),
            "a space velocity needs the bed's length_mm, in place of target_conversion": (
                self.ghsv_1_h and not self.length_mm
            ),
            "give either target_conversion, to find the length, or length_mm, to find the "
            "conversion": bool(self.target_conversion) == bool(self.length_mm),
            "give the reactant by name, such as methane, or its diffusivity_m2_s": not (
                self.reactant or self.diffusivity_m2_s
            ),
            "a heat of reaction needs the reactant's concentration; add inlet_ppm": (
                kinetics.heat_of_reaction_kJ_mol and self.inlet_ppm is None
            ),
            "a heat of combustion needs the reactant's name; add reactant": (
                kinetics.heat_of_reaction_kJ_mol == "combustion" and not self.reactant
            ),
            "a rate per volume or mass of coat needs washcoat, with thickness_um and "
            "diffusivity_m2_s": not (kinetics.k0_m_s or (coat and coat.diffusivity_m2_s)),
            "k0_m3_kg_s needs washcoat.density_kg_m3": (
                kinetics.k0_m3_kg_s and coat and not coat.density_kg_m3
            ),
        }
        if mistake := next((text for text, made in mistakes.items() if made), None):
            raise ValueError(mistake)
        return self

    @property
    def temperatures_K(self) -> list[float]:
        return list(as_list(self.temperature_K))

    @property
    def coat_m(self) -> float:
        return 1e-6 * self.washcoat.thickness_um if self.washcoat else 0.0

    def fluid(self, temperature_K: float) -> Fluid:
        return gases.gas_at(self.gas, temperature_K, self.pressure_Pa)

    def speeds(self, temperature_K: float) -> list[float]:
        """List the superficial speeds at the inlet, rising."""
        if self.velocities_m_s:
            return self.velocities_m_s
        assert self.ghsv_1_h and self.length_mm
        expansion = temperature_K / _NORMAL_K * _NORMAL_PA / self.pressure_Pa
        # A speed names a folder, so it keeps the six figures that the report shows.
        return [float(f"{g / 3600 * self.length_mm / 1e3 * expansion:g}") for g in self.ghsv_1_h]

    def conditions(self, temperature_K: float = 0, depth_m: float = 0) -> ReactorConditions:
        """Return the duty in SI units at one temperature, by default the first.

        `depth_m` is the washcoat's volume over the wetted area, by default its thickness.
        """
        kinetics, coat, washcoat = self.kinetics, self.washcoat, None
        temperature_K, depth_m = temperature_K or self.temperatures_K[0], depth_m or self.coat_m
        k0_m_s, heat = kinetics.k0_m_s, kinetics.heat_of_reaction_kJ_mol
        if k0_m_s is None:
            assert coat and coat.diffusivity_m2_s
            per_volume = kinetics.k0_1_s or (kinetics.k0_m3_kg_s or 0) * (coat.density_kg_m3 or 0)
            k0_m_s, washcoat = per_volume * depth_m, Washcoat(depth_m, coat.diffusivity_m2_s)
        reactant, state = str(self.reactant), (self.gas, temperature_K, self.pressure_Pa)
        return ReactorConditions(
            carriers=tuple(self.carriers or ()),
            velocities_m_s=tuple(self.speeds(temperature_K)),
            temperature_K=temperature_K,
            target_conversion=self.target_conversion or 1,
            diffusivity_m2_s=self.diffusivity_m2_s or gases.diffusivity(reactant, *state),
            k0_m_s=k0_m_s,
            activation_J_mol=kinetics.activation_kJ_mol * 1e3,
            heat_of_reaction_J_mol=(
                gases.heat_of_combustion_J_mol(reactant) if isinstance(heat, str) else heat * 1e3
            ),
            inlet_mole_fraction=(self.inlet_ppm or 0) / 1e6,
            pressure_Pa=self.pressure_Pa,
            gas=self.gas,
            max_length_m=self.length_mm / 1e3 if self.length_mm else self.max_length_m,
            washcoat=washcoat,
        )
