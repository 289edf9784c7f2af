"""SCRAM as the second method, to its six digits: on its own examples, and on what they leave out."""

import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest

import maxrel
from tests.structure.openpsa.writing import MISSION, event, gate, group, tag, vote

SCRAM = shutil.which("scram")
pytestmark = pytest.mark.skipif(not SCRAM, reason="scram is not installed")

EXAMPLES = [
    "BSCU/BSCU",
    "Baobab/baobab1 Baobab/baobab1-basic-events",
    "Baobab/baobab2 Baobab/baobab2-basic-events",
    "CEA9601/CEA9601 CEA9601/CEA9601-basic-events",
    "Chinese/chinese Chinese/chinese-basic-events",
    "Chinese/chinese Chinese/high-prob",
    "Chinese/chinese Chinese/mcs_prob",
    "Chinese/chinese Chinese/mixed_mcs_prob",
    "EventTrees/gas_leak/gas_leak EventTrees/gas_leak/gas_leak_reactive",
    "HIPPS/HIPPS",
    "Lift/lift",
    "SmallTree/SmallTree",
    "Theatre/theatre",
    "ThreeMotor/three_motor",
    "TwoTrain/common_cause",
    "TwoTrain/two_train TwoTrain/event_tree",
    "ne574/ne574",
]


def check(files, time):
    options = ["--bdd", "--probability", "true", "--ccf", "true", "-l", "1", "--mission-time", str(time)]
    report = subprocess.run([SCRAM, *options, *files], capture_output=True, check=True).stdout
    theirs = {
        item.get("name"): float(item.get("probability"))
        for item in ElementTree.fromstring(report).iter("sum-of-products")
        if "initiating-event" not in item.attrib
    }
    summary = maxrel.run("structure", files, time=time).summary
    assert {case: float(f"{q:.6g}") for case, q in summary[["case", "unreliability"]].to_numpy()} == theirs


@pytest.mark.parametrize("names", EXAMPLES)
def test_its_examples(names):
    folder = Path(SCRAM).resolve().parents[1] / "share" / "scram" / "input"
    if not folder.is_dir():
        pytest.skip("scram's examples are not installed")
    check([folder / f"{name}.xml" for name in names.split()], 8760)


def written(folder, tree):
    path = folder / "tree.xml"
    path.write_text(tag("opsa-mef", tag('define-fault-tree name="T"', tree)))
    return [path]


@pytest.mark.parametrize("time", [50, 130, 484, 5000])
def test_laws_before_during_and_between_tests(tmp_path, time):
    laws = [
        tag("GLM", 0.01, 1e-3, 0.02, MISSION),
        tag("Weibull", 3000, 1.7, 100, MISSION),
        tag("periodic-test", 1e-3, 360, 120, MISSION),
        tag("periodic-test", 1e-3, 0.004, 360, 120, MISSION),
        *(tag("periodic-test", 1e-3, 3e-3, 0.01, 360, 120, 0.02, 24, x, 0.9, 0.05, MISSION) for x in (0, 1)),
        tag("histogram", 0, tag("bin", 0.1, 2), tag("bin", 0.4, 5)),
    ]
    tree = [
        gate(f"g{at}", f'<basic-event name="e{at}"/>') + event(f"e{at}", law) for at, law in enumerate(laws)
    ]
    check(written(tmp_path, "".join(tree)), time)


@pytest.mark.parametrize(
    ("model", "factors"),
    [
        ("beta-factor", {4: 0.2}),
        ("MGL", {2: 0.1, 3: 0.2, 4: 0.3}),
        ("alpha-factor", {1: 0.9, 2: 0.05, 3: 0.03, 4: 0.02}),
        ("phi-factor", {1: 0.7, 2: 0.15, 3: 0.1, 4: 0.05}),
    ],
)
def test_common_cause_groups(tmp_path, model, factors):
    check(written(tmp_path, vote(3, 4) + group(model, factors, 4, tag("exponential", 1e-4, MISSION))), 1000)
