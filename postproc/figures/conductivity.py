"""Effective conductivity against porosity, beside the models of foams."""

import numpy as np
from matplotlib.figure import Figure

from ...physics.conductivity import kirsanov_foam_conductivity, lemlich_conductivity
from ..results.folder import ResultFolder
from ..results.labels import standings
from .choice import OTHERS
from .sheet import GUIDE, PUBLISHED, Sheet, Style

SOURCES = ["Lemlich (1978)", "Kirsanov et al. (2012)"]
# Each with the porosities of foams that it is meant for.
_MODELS = {
    "Lemlich": (lemlich_conductivity, (0.7, 0.98), "black"),
    "Kirsanov, as printed": (kirsanov_foam_conductivity, (0.8, 0.98), "0.55"),
}


def conductivity_figure(results: ResultFolder, styles: dict[str, Style]) -> Figure | None:
    """Plot the effective conductivities beside the models for foams."""
    rows = results.conductivities.dropna(subset=["axial_W_mK", "porosity"])
    if rows.empty:
        return None
    solid, gas = results.study["solid"]["conductivity_W_mK"], results.fluid.conductivity_W_mK
    names = rows["structure"].where(rows["structure"].isin(styles), "the others")
    everywhere = np.linspace(min(rows["porosity"].min() - 0.03, 0.7), 0.98, 30)
    sheet = Sheet()
    for way, title in (("axial", "along the flow"), ("radial", "across the flow")):
        axes = sheet.panel("porosity, ε", "λ eff (W/(m K))", title, "y")
        for name, own in rows.groupby(names, sort=False):
            style = styles.get(str(name), OTHERS) | {"ls": "none"}
            y, error = own[f"{way}_W_mK"], own[f"{way}_gci_percent"]
            sheet.points(axes, own["porosity"], y, error, standings(own), **style)
            sheet.key(axes, str(name), **style)
        for name, (model, ends, colour) in _MODELS.items():
            porosity = np.linspace(*ends, 20)
            axes.plot(porosity, [model(e, solid, gas) for e in porosity], color=colour, **PUBLISHED)
            sheet.key(axes, name, color=colour, **PUBLISHED)
        axes.plot(everywhere, (1 - everywhere) * solid + everywhere * gas, **GUIDE)
        sheet.mark(axes, "upper bound: the volume mean", **GUIDE)
    return sheet.finish()
