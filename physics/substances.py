"""The gases and vapours that can be named as a reactant or as part of a gas mixture."""

import difflib
import re
import unicodedata
from dataclasses import dataclass
from functools import cache

from .errors import InputError


@dataclass(frozen=True)
class Substance:
    name: str
    formula: str
    # The key of its data in the libraries.
    cas: str
    aliases: tuple[str, ...] = ()
    aromatic_rings: int = 0

    @property
    def atoms(self) -> dict[str, int]:
        from chemicals.elements import simple_formula_parser

        return simple_formula_parser(self.formula)

    @property
    def molar_mass_g_mol(self) -> float:
        from chemicals.elements import molecular_weight

        return molecular_weight(self.atoms)


SUBSTANCES = (
    Substance("nitrogen", "N2", "7727-37-9"),
    Substance("oxygen", "O2", "7782-44-7"),
    Substance("argon", "Ar", "7440-37-1"),
    Substance("helium", "He", "7440-59-7"),
    Substance("hydrogen", "H2", "1333-74-0"),
    Substance("steam", "H2O", "7732-18-5", ("water", "water vapour", "water vapor")),
    Substance("carbon dioxide", "CO2", "124-38-9"),
    Substance("carbon monoxide", "CO", "630-08-0"),
    Substance("ammonia", "NH3", "7664-41-7"),
    Substance("nitric oxide", "NO", "10102-43-9", ("nitrogen monoxide",)),
    Substance("nitrogen dioxide", "NO2", "10102-44-0"),
    Substance("nitrous oxide", "N2O", "10024-97-2", ("dinitrogen monoxide",)),
    Substance("sulfur dioxide", "SO2", "7446-09-5", ("sulphur dioxide",)),
    Substance("methane", "CH4", "74-82-8"),
    Substance("ethane", "C2H6", "74-84-0"),
    Substance("propane", "C3H8", "74-98-6"),
    Substance("butane", "C4H10", "106-97-8", ("n-butane", "n-C4H10")),
    Substance("isobutane", "C4H10", "75-28-5", ("i-butane", "i-C4H10")),
    Substance("pentane", "C5H12", "109-66-0", ("n-pentane",)),
    Substance("hexane", "C6H14", "110-54-3", ("n-hexane",)),
    Substance("heptane", "C7H16", "142-82-5", ("n-heptane",)),
    Substance("octane", "C8H18", "111-65-9", ("n-octane",)),
    Substance("decane", "C10H22", "124-18-5", ("n-decane",)),
    Substance("cyclohexane", "C6H12", "110-82-7"),
    Substance("ethylene", "C2H4", "74-85-1", ("ethene",)),
    Substance("propene", "C3H6", "115-07-1", ("propylene",)),
    Substance("acetylene", "C2H2", "74-86-2", ("ethyne",)),
    Substance("benzene", "C6H6", "71-43-2", aromatic_rings=1),
    Substance("toluene", "C7H8", "108-88-3", ("methylbenzene", "C6H5CH3"), aromatic_rings=1),
    Substance("ethylbenzene", "C8H10", "100-41-4", aromatic_rings=1),
    Substance("o-xylene", "C8H10", "95-47-6", ("xylene",), aromatic_rings=1),
    Substance("m-xylene", "C8H10", "108-38-3", ("xylene",), aromatic_rings=1),
    Substance("p-xylene", "C8H10", "106-42-3", ("xylene",), aromatic_rings=1),
    Substance("methanol", "CH4O", "67-56-1", ("CH3OH",)),
    Substance("ethanol", "C2H6O", "64-17-5", ("C2H5OH",)),
    Substance("1-propanol", "C3H8O", "71-23-8", ("n-propanol", "propanol")),
    Substance("2-propanol", "C3H8O", "67-63-0", ("isopropanol", "propanol")),
    Substance("dimethyl ether", "C2H6O", "115-10-6", ("DME", "CH3OCH3")),
    Substance("formaldehyde", "CH2O", "50-00-0", ("HCHO",)),
    Substance("acetaldehyde", "C2H4O", "75-07-0", ("CH3CHO",)),
    Substance("acetone", "C3H6O", "67-64-1", ("CH3COCH3",)),
    Substance("butanone", "C4H8O", "78-93-3", ("2-butanone", "methyl ethyl ketone", "MEK")),
    Substance("ethyl acetate", "C4H8O2", "141-78-6"),
)


def plain_name(name: str) -> str:
    """A name without its letter case, spaces, hyphens and subscripts."""
    return re.sub(r"[\s_‐–-]", "", unicodedata.normalize("NFKC", name)).lower()


@cache
def _spellings(each: Substance) -> set[str]:
    return {plain_name(name) for name in (each.name, each.formula, each.cas, *each.aliases)}


def substances_called(typed: str) -> list[Substance]:
    """Every substance with this name, formula or CAS number; isomers share a formula."""
    return [each for each in SUBSTANCES if plain_name(typed) in _spellings(each)]


def substance(typed: str, way_on: str = "") -> Substance:
    """The one substance that `typed` names. Otherwise an InputError, which ends with `way_on`."""
    found = substances_called(typed)
    if len(found) == 1:
        return found[0]
    if found:
        names = " or ".join(each.name for each in found)
        raise InputError(f"{typed!r} could be {names}; give the name. {way_on}".strip())
    known = [name for each in SUBSTANCES for name in _spellings(each)]
    close = difflib.get_close_matches(plain_name(typed), known, n=1, cutoff=0.65)
    if close:
        options = (f"{each.name} ({each.formula})" for each in substances_called(close[0]))
        hint = f"did you mean {' or '.join(options)}?"
    else:
        hint = f"use one of {', '.join(each.name for each in SUBSTANCES)}."
    raise InputError(f"unknown substance {typed!r}; {hint} {way_on}".strip())
