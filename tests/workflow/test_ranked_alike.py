"""Unlike carriers are ranked on one basis, and likely slips are warned of."""

import pytest
from running import carriercfd, run_study, table, write_study

from carriercfd.workflow.study.load import study_from
from carriercfd.workflow.study.preflight import preflight

MONOLITH = {"type": "channel", "shape": "square", "cpsi": 400, "wall_thickness_mm": 0.165}
SOUND = MONOLITH | {"length_mm": 75, "wall": "sharp"}
HOT = {"inlet_temperature_K": 723, "conductivity": True}


@pytest.mark.parametrize(
    ("structure", "keys", "words"),
    [
        (MONOLITH | {"length_mm": 75}, {}, "aerofoils 59 cell widths long"),
        (MONOLITH | {"length_mm": 75, "wall": "naca"}, {}, ""),
        (SOUND | {"length_mm": 0.075}, {}, "if that is in metres, write 75"),
        (SOUND, {"reaction": {"diffusivity_m2_s": 1.04, "rate_m_s": [1]}}, "cm²/s"),
        (SOUND, {"reaction": {"diffusivity_m2_s": 1.04e-4, "rate_m_s": [1]}}, ""),
        (SOUND, HOT | {"solid": "fecral"}, "fecral, 11 W/(m K), is that at room temperature"),
        (SOUND, HOT | {"solid": {"conductivity_W_mK": 19}}, ""),
        ({"preset": "STri12"}, {}, ""),
    ],
)
def test_a_likely_slip_is_warned_of_before_any_work(structure, keys, words, tmp_path):
    keys = {"structures": {"a": structure}, "velocities_m_s": [2], "heating": []} | keys
    warnings = preflight(study_from(keys, tmp_path), solving=False)
    slips = [each for each in warnings if "fluid's properties" not in each]
    assert len(slips) == bool(words) and words in "".join(slips)


def test_check_lists_each_wall_and_its_sizes(tmp_path):
    study = write_study(tmp_path, structures={"a": {"preset": "400/6.5"}}, velocities_m_s=[2])
    line = carriercfd("check", study).stdout.splitlines()[1]
    # A bore of 1.27 − 0.1651 mm.
    assert " ".join(line.split()) == "a sharp, 0.1651 mm endless 0.7569 2740 1.105"


@pytest.mark.slow
def test_the_default_heating_is_ranked_under_an_isothermal_wall(tmp_path):
    keys = {
        "velocities_m_s": [1],
        "structures": {"a": {"preset": "SKw3"}, "b": {"preset": "400/4"}},
    }
    out = run_study(tmp_path, **keys)
    default = table(out, "ranking")
    for name in ("cases", "mesh_study", "local_nu"):
        assert set(table(out, name)["heating"]) == {"flux"}
    assert default["form"].tolist() == ["lone element", "endless bed"]
    assert default["alpha_error_percent"].notna().all()
    listed = table(run_study(tmp_path, **keys, heating=["temperature"]), "ranking")
    same = ["heating", "alpha_Sv_W_m3K", "dp_per_length_Pa_m", "alpha_error_percent"]
    assert default[same].equals(listed[same])
