"""Beds in which the gas saturates, against their developed transfer."""

import numpy as np
import pytest
from duct_modes import decay_rate
from running import run_study, table

from carriercfd.physics.materials import FLUIDS

AIR = FLUIDS["air"]
DIFFUSIVITY = AIR.thermal_diffusivity_m2_s
pytestmark = pytest.mark.slow


def bars(out, quantity):
    return table(out, "mesh_study").query("quantity == @quantity")


def test_a_long_monolith_has_no_blank_and_no_drift(tmp_path):
    pitch, bore, speed, length = 1.27e-3, 1.1049e-3, 0.1, 0.06
    rates = [0.002, 100]
    out = run_study(
        tmp_path,
        structures={"a": {"preset": "400/6.5", "length_mm": 1e3 * length}},
        velocities_m_s=[speed],
        heating=["temperature"],
        reaction={"diffusivity_m2_s": DIFFUSIVITY, "rate_m_s": rates},
    )
    inside, dh = speed * (pitch / bore) ** 2, 1e-3 * table(out, "morphology")["dh_mm"][0]

    def developed(rate):
        """The decay rate, and Sh on a bulk value that follows from the wall's uptake."""
        decay = decay_rate(4, bore, inside, DIFFUSIVITY, rate)
        return decay, dh / DIFFUSIVITY / (4 / (decay * inside * bore) - 1 / rate)

    row, profile = table(out, "cases").iloc[0], table(out, "local_nu")
    assert profile["z_mm"].max() == pytest.approx(1e3 * length, rel=1e-3)
    assert profile.query("z_mm > 3")["Nu"].to_numpy() == pytest.approx(developed(1e9)[1], rel=0.01)
    assert row["Nu"] == pytest.approx(developed(1e9)[1], rel=0.02)
    assert np.isnan(row["Nu_rig"]) and "Nu_rig is empty" in row["note"]
    assert table(out, "perimeter_nu")["z_mm"].nunique() == 5

    for row in table(out, "mass_transfer").itertuples():
        decay, sherwood = developed(row.rate_m_s)
        assert row.Sh == pytest.approx(sherwood, rel=0.02)
        assert row.transfer_units == pytest.approx(decay * length, rel=0.02)
        assert "carried on" in row.note
    conversion = bars(out, "conversion")
    assert (conversion["value"] * (1 + conversion["gci_percent"] / 100) <= 1 + 1e-9).all()
    slow = conversion.iloc[0]
    exact = 1 - np.exp(-developed(rates[0])[0] * length)
    assert slow["conversion_low"] < exact < slow["conversion_high"] < 1


@pytest.mark.parametrize(
    ("piece", "finite", "periods", "speed"),
    [
        (
            {"type": "lattice", "cell": "kelvin", "cell_mm": 2, "porosity": 0.8},
            {"cells_along": 6, "mesh_cell_um": 150},
            6,
            0.1,
        ),
        ({"preset": "SKw3", "stack": {"gap_mm": 1}}, {"stack": {"gap_mm": 1, "count": 5}}, 5, 0.02),
    ],
)
def test_a_saturated_bed_goes_on_as_the_endless_one(piece, finite, periods, speed, tmp_path):
    endless = piece | {"periodic": True} | {k: v for k, v in finite.items() if k == "mesh_cell_um"}
    out = run_study(
        tmp_path,
        structures={"finite": piece | finite, "endless": endless},
        velocities_m_s=[speed],
        heating=[],
        reaction={"diffusivity_m2_s": DIFFUSIVITY, "rate_m_s": [100]},
    )
    rows = table(out, "mass_transfer").set_index("structure")
    units, bar = rows["transfer_units"], bars(out, "transfer_units").set_index("structure")
    assert "carried on" in rows["note"]["finite"] and rows["Sh"].notna().all()
    # The front adds a little.
    excess = units["finite"] / (periods * units["endless"]) - 1
    assert 0 < excess < min(0.08, bar["gci_percent"]["finite"] / 100)
    assert "low Pe" in rows["outside_model"]["finite"]
