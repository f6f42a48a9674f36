import pytest


@pytest.fixture
def file(tmp_path):
    """Write text or bytes to a scratch file, and return its path."""

    def write(content, suffix=".csv"):
        path = tmp_path / f"data{suffix}"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def edges():
    """A graph's edges and lengths, in a form that ignores their direction and order."""

    def collect(G):
        triples = G if isinstance(G, list) else G.edges(data="weight")
        return {frozenset((u, v)): length for u, v, length in triples}

    return collect
