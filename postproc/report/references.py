"""Where to find each work that a report cites by author and year."""

import re
from collections.abc import Iterable

_INSTITUTE = "Institute of Chemical Engineering, Polish Academy of Sciences, Gliwice"
_IJHMT = "International Journal of Heat and Mass Transfer"
_IECR = "Industrial and Engineering Chemistry Research"
_CES = "Chemical Engineering Science"
_WORKS = {
    "Asako et al. (1988)": f"{_IJHMT} 31, 2590",
    "Calmidi and Mahajan (2000)": "Journal of Heat Transfer 122, 557",
    "Celik et al. (2008)": "Journal of Fluids Engineering 130, 078001",
    "Dietrich (2013)": f"{_IJHMT} 61, 627",
    "Eça and Hoekstra (2014)": "Journal of Computational Physics 262, 104",
    "Fleming and Sparrow (1969)": "Journal of Heat Transfer 91, 345",
    "Gancarczyk (2019)": "On solid foams as catalyst carriers (in Polish)",
    "Garrido et al. (2008)": f"{_CES} 63, 5202",
    "Giani et al. (2005)": f"{_IECR} 44, 4993 and 9078",
    "Groppi et al. (2007)": f"{_IECR} 46, 3955",
    "Gundlapally and Balakotaiah (2011)": f"{_CES} 66, 1879",
    "Hawthorn (1974)": "AIChE Symposium Series 70, 428",
    "Huu et al. (2009)": f"{_CES} 64, 5131",
    "Inayat et al. (2016)": "Chemical Engineering Journal 287, 704",
    "Iwaniszyn (2013)": f"Doctoral thesis, {_INSTITUTE}",
    "Iwaniszyn et al. (2021)": "Chemical Engineering Journal 405, 126635",
    "Khayargoli et al. (2004)": "CSME 2004 Forum, London, Ontario",
    "Kirsanov et al. (2012)": "Теплоотдача и сопротивление высокопористого материала",
    "Kołodziej et al. (2011)": f"{_IJHMT} 54, 3291; Chemical Engineering and Processing 50, 869",
    "Lemlich (1978)": "Journal of Colloid and Interface Science 64, 107",
    "Liu et al. (2006)": "Experimental Thermal and Fluid Science 30, 329",
    "Muzychka and Yovanovich (2004)": "Journal of Heat Transfer 126, 54",
    "Piątek (2019)": "Opis morfologii oraz wyznaczenie współczynników transportu pędu, ciepła i "
    f"masy dla pian stałych. Doctoral thesis, {_INSTITUTE}",
    "Piątek et al., carbon foams": "Parametry morfologiczne i współczynniki transportowe "
    "szklistych pian węglowych (RVC)",
    "Roache (1998)": "Verification and Validation in Computational Science and Engineering. "
    "Hermosa, Albuquerque",
    "Sindera (2024)": "Transport pędu i ciepła w wypełnieniach reaktorów strukturalnych "
    f"wykonywanych metodami addytywnymi. Doctoral thesis, {_INSTITUTE}",
    "Sindera et al. (2021)": "Catalysts 11, 1036",
    "Votruba et al. (1975)": f"{_CES} 30, 201",
    "Wibulswas (1966)": "Doctoral thesis, University of London",
}
_CITED = re.compile("|".join(map(re.escape, _WORKS)))


def references(sources: Iterable[str]) -> list[str]:
    """List the works that these texts cite, such as "Sindera (2024), Tab. 13"."""
    cited = {work for source in set(sources) for work in _CITED.findall(source)}
    return [f"{work}. {_WORKS[work]}." for work in sorted(cited)]
