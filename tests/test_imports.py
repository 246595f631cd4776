"""No module imports itself by way of others. `lint-imports` checks the layers."""

import subprocess
import sys

import grimp
import networkx as nx


def import_cycles(package):
    """One cycle from each tangle of modules, counting imports in functions and for typing."""
    imports = grimp.build_graph(package, exclude_type_checking_imports=False, cache_dir=None)
    graph = nx.DiGraph(
        (importer, imported)
        for importer in imports.modules
        for imported in imports.find_modules_directly_imported_by(importer)
        for line in imports.get_import_details(importer=importer, imported=imported)
        # The extension has no source file, so grimp takes this for an import of the package.
        if line["line_contents"] != f"from {package} import _native"
    )
    tangles = [x for x in nx.strongly_connected_components(graph) if len(x) > 1]
    return [[importer for importer, _ in nx.find_cycle(graph.subgraph(x))] for x in tangles]


def test_no_modules_import_each_other():
    assert import_cycles("glr") == []


def test_lazy_and_typing_imports_count(tmp_path, monkeypatch):
    (package := tmp_path / "tangled").mkdir()
    (package / "__init__.py").touch()
    (package / "a.py").write_text("def f():\n    import tangled.b\n")
    (package / "b.py").write_text("if TYPE_CHECKING:\n    from tangled.a import f\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert list(map(sorted, import_cycles("tangled"))) == [["tangled.a", "tangled.b"]]


def test_importing_glr_loads_no_slow_library():
    code = "import sys, glr; [getattr(glr, x) for x in glr.__all__]; print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    slow = {"click", "distributed", "matplotlib", "networkx", "nltk", "rich", "spacy", "yaml"}
    assert not slow & set(done.stdout.split())
