import pytest

import maxrel


@pytest.fixture(scope="module")
def solve(tmp_path_factory):
    path = tmp_path_factory.mktemp("trees") / "tree.xml"

    def run(tree, outside="", **options):
        path.write_text(
            f'<opsa-mef><define-fault-tree name="T">{tree}</define-fault-tree>{outside}</opsa-mef>'
        )
        return maxrel.run("structure", path, **options)

    return run
