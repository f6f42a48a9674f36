import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import nx_ytree as nxy

ROOT = Path(__file__).parents[1]
PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
OFFLINE = ["--no-deps", "--no-build-isolation", "--no-index"]


def run(command, **options):
    done = subprocess.run(command, capture_output=True, text=True, timeout=200, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture
def sources(tmp_path):
    copy = tmp_path / "sources"
    shutil.copytree(
        ROOT / "nx_ytree", copy / "nx_ytree", ignore=shutil.ignore_patterns("__pycache__")
    )
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, copy)
    return copy


def as_wheel(sources):
    run([*PIP, "wheel", *OFFLINE, "--wheel-dir", sources.parent, sources])
    return next(sources.parent.glob("nx_ytree-*-py3-none-any.whl"))


def as_git_url(sources):
    if shutil.which("git") is None:
        pytest.skip("git is not installed")
    author = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for arguments in (
        ["init"],
        ["add", "."],
        [*author, "commit", "--no-gpg-sign", "-m", "Sources"],
    ):
        run(["git", *arguments], cwd=sources)
    return f"git+{sources.as_uri()}"


@pytest.mark.parametrize("package", [as_wheel, as_git_url])
def test_an_installed_copy_runs_outside_the_checkout(package, sources, tmp_path):
    site = tmp_path / "site"
    run([*PIP, "install", *OFFLINE, "--target", site, package(sources)])
    shipped = {path.relative_to(sources) for path in (sources / "nx_ytree").rglob("*.*")}
    assert Path("nx_ytree/py.typed") in shipped
    assert all((site / path).exists() for path in shipped)
    elsewhere = {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": str(site)}}
    assert str(site) in run([sys.executable, "-c", "import nx_ytree; print(nx_ytree)"], **elsewhere)
    (tmp_path / "tree.csv").write_text("from,to,weight\no,x,1\no,y,2\no,z,4\n")
    command = [sys.executable, site / "bin" / "nx-ytree", "distance", "tree.csv", "x,y,z", "y,z,x"]
    assert run(command, **elsewhere).strip() == "8"


def test_single_distances_and_swaps_need_only_the_core():
    program = """if True:
        import sys
        for name in "numpy scipy numba matplotlib ladybug filelock neo4j tqdm".split():
            sys.modules[name] = None
        from nx_ytree import *
        G = y_tree(7000, 7000, 7000)
        a = list(G)
        assert similarity_distance(G, a, a[::-1]) == swap_sequence(G, a, a[::-1]).cost
        for function in (pairwise_distances, consensus, similarity_graph):
            try:
                function(G, [a])
            except ImportError as error:
                print(error)
    """
    assert run([sys.executable, "-c", program]).count("needs the 'fast' extra") == 3


@pytest.mark.parametrize(("length", "loaded"), [(300, "False"), (7000, "True")])
def test_only_long_rankings_load_numba(length, loaded):
    program = f"""if True:
        import sys, nx_ytree as nxy
        G = nxy.y_tree({length}, {length}, {length})
        nxy.similarity_distance(G, list(G), list(G)[::-1])
        print("numba" in sys.modules)
    """
    assert run([sys.executable, "-c", program]).strip() == loaded


def test_every_public_name_resolves():
    assert [name for name in nxy.__all__ if not hasattr(nxy, name)] == []
