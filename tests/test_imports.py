import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import glr

PACKAGE = Path(glr.__file__).parent


def imports_of(path):
    """The subpackages and top-level modules of glr that a file imports, at any depth."""
    names = []
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            names += [f"{node.module}.{alias.name}" for alias in node.names]
    return {name.split(".")[1] for name in names if name.startswith("glr.")}


def import_graph():
    graph = {}
    for path in PACKAGE.rglob("*.py"):
        part = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        graph.setdefault(part, set()).update(imports_of(path) - {part})
    return graph


def test_subpackages_import_one_way():
    # A cycle raises an error that names its members.
    order = list(TopologicalSorter(import_graph()).static_order())
    stages = ["grammar", "table", "model", "scorers", "parser", "cli"]
    assert sorted(stages, key=order.index) == stages


def test_only_the_entry_point_imports_the_command_line():
    assert [part for part, used in import_graph().items() if "cli" in used] == ["__main__"]


def test_importing_glr_loads_no_slow_library():
    code = "import sys, glr; [getattr(glr, x) for x in glr.__all__]; print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    slow = {"click", "distributed", "matplotlib", "networkx", "nltk", "rich", "spacy", "yaml"}
    assert not slow & set(done.stdout.split())
