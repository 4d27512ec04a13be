import json
import random

import pytest

from carriercfd.physics.errors import InputError
from carriercfd.workflow.commands.init import EXAMPLES
from carriercfd.workflow.stages import plan_study
from carriercfd.workflow.study.load import load_study

CLEAN = """\
# Nośnik opływowy
velocities_m_s: [0.001, 2]
heating: [flux, conjugate]
solid: steel-316L
structures:
  a: {preset: SKw3}
  b: {type: channel, shape: hexagon, side_mm: 2.31, length_mm: 6, wall_thickness_mm: 0.95}
"""


@pytest.fixture
def load(tmp_path):
    def loaded(content):
        path = tmp_path / "study.yaml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_study(path)

    return loaded


@pytest.mark.parametrize(
    "variant",
    [
        CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.encode("cp1250"),
        CLEAN.replace("0.001", "1e-3"),
        CLEAN.replace("[0.001, 2]", "[2, 0.001, 2.0]"),
        CLEAN.replace("SKw3", "skw3").replace("hexagon", "Hexagon").replace("flux", "FLUX"),
        CLEAN.replace("side_mm", "Side_MM").replace("heating", "Heating").replace("316L", "316l"),
    ],
)
def test_ordinary_variants_give_the_same_study(load, variant):
    assert load(variant).resolved == load(CLEAN).resolved


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("velocities_m_s", "velocity_m_s", "did you mean velocities_m_s"),
        ("side_mm", "sied_mm", "structures.b.sied_mm: unknown key; did you mean side_mm"),
        ("0.95", "4.5", "closes the channel"),
        ("0.001", "-1", "velocities_m_s: should be greater than 0, not -1"),
        ("0.001", ".nan", "velocities_m_s: should be a finite number"),
        ("0.001", "true", "give a number"),
        ("0.001", "1,5", "line 2: '1,5' could be one number or two"),
        ("2.31", "2,31", "decimal comma"),
        ("  a:", "  ../a:", "unsafe in a path"),
        ("  a:", "  =1+1:", "unsafe in a path"),
        ("  a:", "  B:", "one folder on some disks"),
        ("  a:", "  b:", "line 7: found duplicate key"),
        ("  a:", "\ta:", "spaces, not tabs"),
        ("SKw3", "SKw4", "SKw4 is unknown; did you mean"),
        ("SKw3", "SKw3, as_printed: true, porosity: 0.5", "give one"),
        (", length_mm: 6", "", "needs length_mm"),
        ("steel-316L", "wood", "solid: 'wood' is unknown"),
        ("solid: steel-316L", "schema: 3", "reads schema 1 to 2"),
        ("solid: steel-316L", "reaction: {rate_m_s: 1}", "reaction.diffusivity_m2_s: this key"),
        ("solid: steel-316L", "measurements: rig.csv", "rig.csv does not exist"),
        ("solid: steel-316L", "mesh: {levels: [0]}", "mesh.levels"),
        ("velocities_m_s: [0.001, 2]", "", "velocities_m_s: this key is needed"),
    ],
)
def test_a_mistake_is_named(load, old, new, message):
    with pytest.raises(InputError, match=r"study\.yaml") as refusal:
        load(CLEAN.replace(old, new))
    assert message in str(refusal.value)


def test_a_name_in_an_unknown_code_page_is_not_guessed(load):
    with pytest.raises(InputError, match="line 6: the text is not UTF-8"):
        load(CLEAN.replace("  a:", "  żółw:").encode("cp1250"))


@pytest.mark.parametrize(
    ("stated", "stored", "expected"),
    [("", None, 2), ("", 1, 1), ("", 2, 2), ("schema: 2", 1, 2), ("Schema: 1", 2, 1)],
)
def test_a_study_without_a_schema_takes_that_of_its_folder(tmp_path, stated, stored, expected):
    (tmp_path / "study.yaml").write_text(CLEAN + stated)
    if stored:
        (tmp_path / "manifest.json").write_text(json.dumps({"study": {"schema": stored}}))
    assert load_study(tmp_path / "study.yaml", rerun_of=tmp_path).resolved["schema"] == expected


def test_a_reaction_needs_a_steady_flow(load):
    reacting = CLEAN.replace(", conjugate", "")
    reacting += "reaction: {diffusivity_m2_s: 1e-4, rate_m_s: [10, 0.1]}"
    assert load(reacting).keys.reaction.rate_m_s == [0.1, 10]
    with pytest.raises(InputError, match="a reaction is solved on a steady flow"):
        load(reacting.replace("SKw3", "SKw3, transient: true"))


def test_names_stay_as_typed(load):
    study = load(CLEAN.replace("  a:", "  007:").replace("  b:", "  null:"))
    assert list(study.structures) == ["007", "null"]


def test_a_damaged_study_is_read_or_refused_but_never_crashes(load):
    chance, refused = random.Random(0), 0
    for _ in range(400):
        start = chance.randrange(len(CLEAN))
        patch = chance.choice(
            ["", ":", "[", "{", "}", "-", "~", "\n", "&x", "*x", "!", '"', "0", "?"]
        )
        try:
            load(CLEAN[:start] + patch + CLEAN[start + chance.randrange(12) :])
        except InputError:
            refused += 1
    assert 200 < refused < 400


@pytest.mark.parametrize("example", EXAMPLES)
def test_a_resolved_example_is_the_same_study(load, tmp_path, example):
    study = load_study(EXAMPLES[example])
    again = load(json.dumps(study.resolved))
    assert again.structures == study.structures
    assert plan_study(again, tmp_path).key == plan_study(study, tmp_path).key
