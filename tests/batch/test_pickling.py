import dataclasses
import pickle
import sys
from importlib import import_module

import cloudpickle
import numpy as np
import pandas as pd

import maxrel
from maxrel.batch.pickling import pack_cases, pack_task, unpack_task
from maxrel.core.schema import Field, Schema
from maxrel.tables.cases.grouping import make_cases
from maxrel.tables.read import read_table

MODEL = """
import maxrel
from fleet_package import sums

def twice(x):
    return 2 * x

@maxrel.numeric
def model(x: maxrel.PerState):
    return {"y": twice(sums.squared(x))}
"""


def test_an_imported_model_arrives_where_its_package_is_missing(tmp_path, monkeypatch):
    package = tmp_path / "fleet_package"
    package.mkdir()
    for name, text in {"__init__": "", "sums": "def squared(x): return x * x", "models": MODEL}.items():
        (package / f"{name}.py").write_text(text)
    with monkeypatch.context() as patch:
        patch.syspath_prepend(tmp_path)
        model = import_module("fleet_package.models").model
        pickled = pack_task(model, "auto")
    for name in [name for name in sys.modules if name.startswith("fleet_package")]:
        del sys.modules[name]
    arrived = dataclasses.replace(model, solve=unpack_task(pickled).solve)
    assert maxrel.run(arrived, x=[3]).detail["y"].tolist() == [18]
    assert not cloudpickle.list_registry_pickle_by_value()


def test_a_chunk_does_not_carry_the_labels_of_the_whole_batch():
    table = pd.DataFrame({"name": [f"serial number {at}" for at in range(5000)], "case": range(5000), "x": 1})
    cases = make_cases(read_table(table, schema := Schema((Field("x"),))), schema)
    pickled = pack_cases(cases.take(np.array([4321, 7])))
    assert list(pickle.loads(pickled).rows["name"]) == ["serial number 4321", "serial number 7"]
    assert len(pickled) < 5000
