import time

import pandas as pd
import pytest

MODEL = """
import os, pathlib, time
import maxrel
import arithmetic_beside

@maxrel.numeric
def cube(x: maxrel.PerState, pause: maxrel.PerCase = 0):
    if pause:
        pathlib.Path(__file__).with_name(f"{os.getpid()}.pid").touch()
        time.sleep(pause)
    if x[0] == -1:
        os._exit(1)
    if x[0] == -2:
        print("noise that must stay out of the pipe")
        raise ValueError("minus two")
    return {"pid": os.getpid(), "cube": arithmetic_beside.cube(x)}
"""


@pytest.fixture
def model_file(tmp_path):
    """A model, and a module that it imports, where no worker would look for either."""
    (tmp_path / "arithmetic_beside.py").write_text("def cube(x):\n    return x ** 3\n")
    (tmp_path / "cube.py").write_text(MODEL)
    return tmp_path / "cube.py"


@pytest.fixture
def table():
    return pd.DataFrame({"case": [f"c{at}" for at in range(60, 0, -1)], "x": range(60)})


@pytest.fixture
def wait_for():
    """Wait until a function gives something true, and return that."""

    def wait(condition):
        deadline = time.monotonic() + 120
        while not (found := condition()):
            assert time.monotonic() < deadline
            time.sleep(0.02)
        return found

    return wait


@pytest.fixture
def busy_workers(tmp_path, wait_for):
    """Wait until so many processes have paused in the model, and return their ids."""

    def wait(count):
        wait_for(lambda: len(list(tmp_path.glob("*.pid"))) >= count)
        return [int(path.stem) for path in tmp_path.glob("*.pid")]

    return wait
