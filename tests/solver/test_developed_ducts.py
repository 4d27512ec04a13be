"""Endless ducts on the default mesh, against the exact values of developed laminar flow."""

import math

import pytest
from duct_modes import decay_rate

from carriercfd.physics.groups import fanning, reynolds
from carriercfd.physics.materials import FLUIDS
from carriercfd.physics.walls import ISOTHERMAL
from carriercfd.postproc.fields.flow_results import flow_results
from carriercfd.postproc.fields.heat_transfer import extract_heat
from carriercfd.solver.iteration.steady import iterate_to_convergence
from carriercfd.solver.openfoam.convert import convert
from carriercfd.solver.problems.flow import flow_problem
from carriercfd.solver.problems.heat import heat_problem
from carriercfd.solver.problems.loads import HeatLoad, reaction_load
from carriercfd.workflow.study.channel import ChannelKeys

AIR, SPEED, PERIOD_M = FLUIDS["air"], 1.0, 0.02


# f·Re and the isothermal Nu, by finite elements; Shah and London (1978) list them too.
@pytest.mark.parametrize(
    ("shape", "friction", "nusselt"),
    [("triangle", 13.333, 2.495), ("square", 14.227, 2.978), ("hexagon", 15.055, 3.341)],
)
def test_an_endless_duct_meets_the_exact_values_over_its_period(shape, friction, nusselt, tmp_path):
    keys = {"preset": "400/6.5", "shape": shape, "length_mm": 1e3 * PERIOD_M, "periodic": True}
    duct = ChannelKeys(type="channel", **keys).build()
    info, bed = duct.mesh(tmp_path, 1, tmp_path), duct.nominal_morphology()
    convert(tmp_path, "fluid", info)

    def solved(name, problem):
        report = iterate_to_convergence(tmp_path / name, problem, name)
        assert report.status == "converged"
        return tmp_path / name / str(report.iteration), report.last

    flow, _ = solved("flow", flow_problem(tmp_path, info, SPEED, AIR, None))
    row = flow_results(flow, info, bed, SPEED, AIR).row
    found = fanning(row["dp_Pa"], SPEED, bed, AIR) * reynolds(SPEED, bed, AIR)
    assert found == pytest.approx(friction, rel=0.01)
    assert row["dp_per_length_Pa_m"] == pytest.approx(row["dp_Pa"] / PERIOD_M)

    load = HeatLoad(ISOTHERMAL, SPEED, AIR, 300)
    row = extract_heat(
        *solved("heat", heat_problem(tmp_path, info, flow, load)), info, bed, load
    ).row
    assert row["Nu"] == pytest.approx(nusselt, rel=0.01)
    transfer_W_m3K = nusselt * AIR.conductivity_W_mK / bed.dh_m * bed.Sv_m2_m3
    units = transfer_W_m3K * PERIOD_M / (load.volumetric_heat_capacity * SPEED)
    left = 1 - (row["outlet_temperature_K"] - 300) / ISOTHERMAL.limit_K
    assert -math.log(left) == pytest.approx(units, rel=0.01)

    speed = SPEED / bed.porosity
    for peclet, damkoehler in ((0.1, 0.01), (1, 1e6), (500, 1)):
        diffusivity = speed * bed.dh_m / peclet
        rate = damkoehler * diffusivity / bed.dh_m
        load = reaction_load(SPEED, diffusivity, rate)
        time, last = solved(f"Pe{peclet}", heat_problem(tmp_path, info, flow, load))
        exact = decay_rate(duct.cell.sides, bed.dh_m, speed, diffusivity, rate, rings=24)
        row = extract_heat(time, last, info, bed, load).row
        assert row["transfer_units"] == pytest.approx(exact * PERIOD_M, rel=0.005)
        assert int(time.name) <= 16, "at most four starts of the solver"
