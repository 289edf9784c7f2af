"""Decision diagrams under a cap on memory, such as a cluster sets."""

import os
import subprocess
import sys

import pytest

CAPPED = """
import resource, psutil, maxrel, maxrel.structure.gates.module_diagram

def solve():
    return maxrel.run("structure", name=["A", "B", "C"], reliability=0.9, system="(A & B) | (A & C)", jobs=1)

maxrel.run("structure", name=["A", "B"], reliability=0.9, system="A & B")
cap = psutil.Process().memory_info().vms + (700 << 20)
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
print(round(solve().summary["reliability"][0], 9))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
def test_a_small_system_needs_no_gigabyte(root):
    plain = {key: value for key, value in os.environ.items() if key != "OXIDD_STACK_SIZE"}
    ended = subprocess.run(
        [sys.executable, "-c", CAPPED], cwd=root, env=plain, capture_output=True, text=True
    )
    assert ended.stdout == "0.891\n", ended.stderr
