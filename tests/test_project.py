"""The rules that hold the project together."""

import ast
import re
import subprocess
import sys
import tomllib
from importlib import import_module
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
DRAWING = {"panel", "bokeh", "holoviews"}
FORBIDDEN = {
    "solvers": {"topologies", "dashboard", "networkx", "param", *DRAWING},
    "topologies": {"solvers", "dashboard", "param", *DRAWING},
    "dashboard/scenarios": {"dashboard.pages", "dashboard.plots", "dashboard.server", *DRAWING},
    "dashboard/plots": {"dashboard.pages", "dashboard.server", "panel"},
    "dashboard": {"benchmarks", "tests"},
}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import, which this test cannot follow"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("package", FORBIDDEN)
def test_imports_point_one_way(package):
    paths = list((ROOT / package).rglob("*.py"))
    wrong = [
        (path.name, name)
        for path in paths
        for name in imports(path)
        if any(f"{name}.".startswith(f"{other}.") for other in FORBIDDEN[package])
    ]
    assert paths
    assert wrong == []


def test_a_run_never_imports_panel():
    script = (
        "import sys; from dashboard.cli import main; "
        "assert main(['run', 'table-ii']) == 0; "
        f"assert not {DRAWING} & sys.modules.keys()"
    )
    subprocess.run([sys.executable, "-c", script], check=True, capture_output=True)


def test_environment_file_matches_pyproject():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    listed = re.findall(r"- (\S+>=\S+)", (ROOT / "environment.yml").read_text())
    assert sorted(listed) == sorted(
        [f"python{project['requires-python']}", *project["dependencies"]]
    )


def test_every_public_module_lists_its_names():
    for package in ("solvers", "topologies", "dashboard"):
        for path in (ROOT / package).rglob("*.py"):
            parts = [p for p in path.relative_to(ROOT).with_suffix("").parts if p != "__init__"]
            if not any(part.startswith("_") for part in parts):
                module = import_module(".".join(parts))
                assert all(hasattr(module, name) for name in module.__all__), path


def test_links_between_the_docs_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]:
        text = re.sub(r"(?s)```.*?```", "", page.read_text(encoding="utf-8"))
        for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", text):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"
