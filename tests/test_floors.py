"""Imports run down the floors of docs/architecture.md, with no cycle."""

import ast
import re
from graphlib import TopologicalSorter

import pytest

SUBJECTS = {"contracts", "life", "structure", "elements", "markov"}
FLOORS = [
    {"core"},
    {"solve", "survival", "tables"},
    {"declare", "batch", "report"},
    {"compliance", "history"},
    SUBJECTS,
    {"api", "registry"},
    {"cli"},
    {"__init__", "__main__"},
]
FLOOR = {part: number for number, parts in enumerate(FLOORS) for part in parts}


def imported(node):
    """The names that a syntax tree imports when it runs, late imports included."""
    if isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING":
        return
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    if isinstance(node, ast.ImportFrom):
        assert not node.level, "imports are absolute"
        yield from (name for alias in node.names for name in (node.module, f"{node.module}.{alias.name}"))
    for child in ast.iter_child_nodes(node):
        yield from imported(child)


@pytest.fixture(scope="module")
def graph(root):
    files = {
        ".".join(path.relative_to(root).with_suffix("").parts): path for path in root.glob("maxrel/**/*.py")
    }

    def module(name):
        return name if name in files else f"{name}.__init__"

    return {
        name: {module(other) for other in imported(ast.parse(path.read_text(encoding="utf-8")))}
        & files.keys()
        for name, path in files.items()
    }


def parts(graph):
    pairs = {(name.split(".")[1], other.split(".")[1]) for name, others in graph.items() for other in others}
    return {(source, target) for source, target in pairs if source != target}


def test_no_import_goes_up_or_from_one_subject_to_another(graph):
    assert ("contracts", "core") in parts(graph)
    assert {(a, b) for a, b in parts(graph) if FLOOR[b] > FLOOR[a] or {a, b} <= SUBJECTS} == set()


def test_there_is_no_cycle_among_modules_or_among_folders(graph):
    assert len(list(TopologicalSorter(graph).static_order())) == len(graph)
    folders = {part: {b for a, b in parts(graph) if a == part} for part in FLOOR}
    assert len(list(TopologicalSorter(folders).static_order())) == len(FLOOR)


def test_the_manual_shows_every_folder_and_names_only_files_that_exist(root):
    text = (root / "docs" / "architecture.md").read_text(encoding="utf-8")
    tree = [re.findall(r"(\w+)/", line) for line in text.split("```")[1].splitlines()]
    shown = {"/".join(dict.fromkeys([line[0], folder])) for line in tree for folder in line}
    package = root / "maxrel"
    folders = [
        *package.glob("*/__init__.py"),
        *package.glob("*/*/__init__.py"),
        *package.glob("*/*/page.html"),
    ]
    assert shown == {path.parent.relative_to(package).as_posix() for path in folders}
    named = re.findall(r"`([\w/]+/\w+\.py)`", text)
    assert [name for name in named if not (package / name).exists() and not (root / name).exists()] == []
