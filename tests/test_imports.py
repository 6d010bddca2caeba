"""Imports go one way."""

import ast
from graphlib import TopologicalSorter

from support.running import REPOSITORY

from premotor.analyses._shared.registry import KINDS

PACKAGE = REPOSITORY / "src" / "premotor"
# A name imports only names on lower lines. Those on one line know nothing of each other.
LAYERS = """
    __main__
    cli
    workflow
    __init__
    alternatives report reader
    config
    stats simulate
    analyses
    onsets prose group_figures
    plotting
    head
    epochs
    cleaning
    dataset spectral
    io
    core
"""
DEPTH = {name: depth for depth, line in enumerate(LAYERS.splitlines()) for name in line.split()}


def imported_by(path):
    """Those inside functions too, and `from a import b` as `a.b`."""
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import, which a step's code digest cannot follow"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


MODULES = {path.relative_to(PACKAGE).with_suffix("").parts: set(imported_by(path)) for path in PACKAGE.rglob("*.py")}
OWN = [
    (module, tuple(name.split(".")[1:]))
    for module, names in sorted(MODULES.items())
    for name in sorted(names)
    if name.startswith("premotor.")
]


def test_every_package_has_its_layer():
    assert {module[0] for module in MODULES} == DEPTH.keys()


def test_imports_go_down():
    def depth(parts):
        return DEPTH.get(parts[0], DEPTH["__init__"])

    assert [(module, name) for module, name in OWN if module[0] != name[0] and depth(name) <= depth(module)] == []


def test_nothing_imports_an_analysis_but_itself():
    folders = {("analyses", path.split(".")[2]) for path in KINDS.values()}
    assert [(module, name) for module, name in OWN if name[:2] in folders and module[:2] != name[:2]] == []


def test_only_the_rules_import_snakemake():
    users = {module for module, names in MODULES.items() if any(name.split(".")[0] == "snakemake" for name in names)}
    assert users == {("workflow", "running", "rules")}


def test_no_modules_import_each_other_in_a_circle():
    needs = {module: set() for module in MODULES}
    for module, name in OWN:
        needs[module] |= {name, name[:-1]} & MODULES.keys()
    TopologicalSorter(needs).prepare()


def test_no_packages_import_each_other_in_a_circle():
    needs = {module[:-1]: set() for module in MODULES if len(module) > 2}
    for module, name in OWN:
        if module[:-1] in needs:
            needs[module[:-1]] |= {name[:2]} & (needs.keys() - {module[:-1]})
    TopologicalSorter(needs).prepare()


def test_no_module_lies_loose_beside_packages():
    packages = {module[:-1] for module in MODULES}
    parents = {package[:-1] for package in packages if package}
    assert [module for module in MODULES if module[:-1] in parents and not module[-1].startswith("__")] == []


def test_the_tests_mirror_the_source():
    folders = {path.parent.relative_to(REPOSITORY / "tests") for path in REPOSITORY.glob("tests/*/**/test_*.py")}
    assert {str(folder) for folder in folders if not (PACKAGE / folder).is_dir()} == {"end_to_end", "release"}
