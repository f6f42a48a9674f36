"""Refuse the formats that are not read here by name, and say how to load each."""

import re
from typing import NamedTuple

from nx_ytree.readwrite.text.paths import suffix_of
from nx_ytree.readwrite.text.source import Source

_SAMPLE_CHARACTERS = 50_000
_SAVE = "and save the result with write_tree"


class _Foreign(NamedTuple):
    name: str
    suffixes: tuple[str, ...]
    signature: str  # A regular expression that is searched for in the start of the text.
    advice: str


def _graph(loader: str) -> str:
    return f"Load it with {loader}, use tree_from_graph if it is not a tree, {_SAVE}."


_FORMATS = [
    _Foreign(
        "an OBO ontology",
        (".obo",),
        r"\Aformat-version: |^\[Term\]\s*\nid: ",
        "Its terms may have several parents. Load it with G = obonet.read_obo(path), keep each "
        f'term\'s shallowest parent with tree_from_dag(G, "to_parents"), {_SAVE}.',
    ),
    _Foreign(
        "a GMT file of gene sets",
        (".gmt",),
        r"\A(?:[^\t\n]+\t(?:https?://\S+|na|NA)(?:\t[^\t\n]+){5,}\t?\n){2}",
        "Its sets may overlap. Each line has a set's name, a description and its genes, between "
        f"tabs. Choose one set for each gene, pass that mapping to tree_from_groups, {_SAVE}.",
    ),
    _Foreign(
        "RDF, such as an OWL or SKOS vocabulary",
        (".owl", ".rdf", ".ttl", ".nt"),
        r"^@prefix |<rdf:RDF\b|\A<http\S+> <http",
        "Load it with rdflib, and write its subClassOf or broader triples as a table with the "
        "headings child and parent.",
    ),
    _Foreign(
        "phyloXML or NeXML",
        (".phyloxml", ".nexml"),
        r"<(?:\w+:)?(?:phyloxml|nexml)\b",
        "Convert it to Newick with Biopython's Bio.Phylo.convert.",
    ),
    _Foreign(
        "a file of sequences",
        (".fasta", ".fa", ".fna", ".faa", ".aln"),
        r"\A>.*\n[A-Za-z*-]{10,}$|\A\s*[0-9]+ +[0-9]+\s*\n\S.{0,30}[ \t][A-Z?-]{10}",
        "Compute their distances or a phylogeny first, and read that.",
    ),
    _Foreign(
        "a Kraken or Bracken report",
        (".kreport",),
        r"\A\s*[0-9]+\.[0-9]+(?:\t[0-9]+){2,4}\t[UR-]\t[01]\t",
        "Its last column is an outline of the taxa. Save that column alone, with its indents.",
    ),
    _Foreign("GML", (".gml",), r"^graph\s*\[\s*$", _graph("nx.read_gml")),
    _Foreign("GEXF", (".gexf",), r"<gexf\b", _graph("nx.read_gexf")),
    _Foreign("a Pajek network", (), r"(?i:^\*vertices +[0-9])", _graph("nx.read_pajek")),
    _Foreign(
        "Graphviz DOT",
        (".dot", ".gv"),
        r"^(?:strict )?(?:di)?graph\b[^\n{,;]{0,100}\s\{|^digraph\{",
        _graph("nx.nx_pydot.read_dot"),
    ),
]


def refuse_foreign_format(source: Source) -> None:
    """Raise an error if the suffix or the start of the text shows a format that is not read."""
    suffix, start = suffix_of(source.name), source.text[:_SAMPLE_CHARACTERS]
    for name, suffixes, signature, advice in _FORMATS:
        if suffix in suffixes or re.search(signature, start, re.MULTILINE):
            raise source.error(None, f"this is {name}, which is not read here. {advice}")
