"""Name a file that is not read as a tree, and say how to get a tree from it."""

import re
import shlex

from nx_ytree._remedies import Advice, Message
from nx_ytree.exceptions import FormatError
from nx_ytree.readwrite.text.paths import suffix_of
from nx_ytree.readwrite.text.source import Source
from nx_ytree.readwrite.trees.doubts import Answer, Doubt

_SAMPLE_CHARACTERS = 50_000
_SAVE = "and save the result with write_tree."
_IF_NO_TREE = f"use tree_from_graph if it is not a tree, {_SAVE}"

# For each format that is not read: its suffixes, a regular expression that is searched for in the
# start of the text, and the way to load it.
_FORMATS = {
    "an OBO ontology": (
        ".obo",
        r"\Aformat-version: |^\[Term\]\s*\nid: ",
        "Its terms may have several parents. Load it with G = obonet.read_obo(path), keep each "
        f'term\'s shallowest parent with tree_from_dag(G, "to_parents"), {_SAVE}',
    ),
    "a GMT file of gene sets": (
        ".gmt",
        r"\A(?:[^\t\n]+\t(?:https?://\S+|na|NA)(?:\t[^\t\n]+){5,}\t?\n){2}",
        "Its sets may overlap. Each line has a set's name, a description and its genes, between "
        f"tabs. Choose one set for each gene, pass that mapping to tree_from_groups, {_SAVE}",
    ),
    "RDF, such as an OWL or SKOS vocabulary": (
        ".owl .rdf .ttl .nt",
        r"^@prefix |<rdf:RDF\b|\A<http\S+> <http",
        "Load it with rdflib, and write its subClassOf or broader triples as a table with the "
        "headings child and parent.",
    ),
    "phyloXML or NeXML": (
        ".phyloxml .nexml",
        r"<(?:\w+:)?(?:phyloxml|nexml)\b",
        "Convert it to Newick with Biopython's Bio.Phylo.convert.",
    ),
    "a file of sequences": (
        ".fasta .fa .fna .faa .aln",
        r"\A>.*\n[A-Za-z*-]{10,}$|\A\s*[0-9]+ +[0-9]+\s*\n\S.{0,30}[ \t][A-Z?-]{10}",
        "Compute their distances or a phylogeny first, and read that.",
    ),
    "a Kraken or Bracken report": (
        ".kreport",
        r"\A\s*[0-9]+\.[0-9]+(?:\t[0-9]+){2,4}\t[UR-]\t[01]\t",
        "Its last column is an outline of the taxa. Save that column alone, with its indents.",
    ),
    'a list of records with "key: value" fields': (
        "",
        r"\A([\w-]+: )\S+[ \t]+([\w-]+: )\S.*\n\1\S+[ \t]+\2",
        "Write it as a table, with the keys as its headings.",
    ),
    "GML": (".gml", r"^graph\s*\[\s*$", f"Load it with nx.read_gml, {_IF_NO_TREE}"),
    "GEXF": (".gexf", r"<gexf\b", f"Load it with nx.read_gexf, {_IF_NO_TREE}"),
    "Pajek": ("", r"(?i:^\*vertices +[0-9])", f"Load it with nx.read_pajek, {_IF_NO_TREE}"),
    "Graphviz DOT": (
        ".dot .gv",
        r"^(?:strict )?(?:di)?graph\b[^\n{,;]{0,100}\s\{|^digraph\{",
        f"Load it with nx.nx_pydot.read_dot, {_IF_NO_TREE}",
    ),
}

# For each kind of content that a tree can be built from: its description, and the call that does.
_CONTENTS = {
    "distances": ("a matrix of distances", "tree_from_distances"),
    "similarities": ("a matrix of similarities", "tree_from_distances(1 - S)"),
    "vectors": ("a table of features, one vector an item", "tree_from_vectors"),
    "graph": ("a graph of similarities", 'tree_from_graph(G, weights_are="similarities")'),
}


class OtherContentError(FormatError):
    """The file holds data that a tree can be built from, such as a matrix, instead of a tree."""

    content: str  # The value to pass to ``nx-ytree tree --from``.


def refuse_foreign_format(source: Source) -> None:
    """Raise an error if the suffix or the start of the text shows a format that is not read."""
    suffix, start = suffix_of(source.name), source.text[:_SAMPLE_CHARACTERS]
    for name, (suffixes, signature, advice) in _FORMATS.items():
        if suffix in suffixes.split() or re.search(signature, start, re.MULTILINE):
            raise source.error(None, f"this is {name}, which is not read here. {advice}")


def other_content(
    source: Source, content: str, *answers: Answer, reason: str = "", line: int | None = None
) -> Doubt:
    """Say how to build a tree from this `content`. The `answers` read it as a tree after all."""
    description, call = _CONTENTS[content]
    error = OtherContentError(
        f"{source.at(line)}: this looks like {description}, not a tree.{reason}"
    )
    error.content = content
    flags = f"--from {content}" + " --weights-are similarities" * (content == "graph")
    command = f"run: nx-ytree tree {shlex.quote(source.name)} {flags} -o tree.nwk"
    ending = Message(" To build a tree from it, ", Advice(f"call {call} or "), command)
    return Doubt(error, answers, ending, is_fault=True)
