"""Reads the files that pin each format."""

import json
from pathlib import Path

from nx_ytree.store.schema.formats import NODE_TABLES, RELATIONSHIPS

FORMAT_1, FORMAT_2 = (Path(__file__).parent / f"format_{version}" for version in (1, 2))
KEYS = {table.name: table.key for table in NODE_TABLES[1:]}
ENDS = {table.name: table.ends for table in RELATIONSHIPS}


def pinned_graph(folder):
    return json.loads((folder / "graph.json").read_text("utf-8"))


def put_graph(place, folder, fields):
    """Give an empty server the nodes and relationships that a release wrote."""
    with place.open() as store:
        store.query(f"CREATE (:YTreeStore {{id: 0, {fields}, garbage: '[]'}})")
        for name, rows in pinned_graph(folder).items():
            cypher = f"CREATE (x:{name}) SET x = row"
            if name in ENDS:
                a, b = ENDS[name]
                cypher = (
                    f"MATCH (a:{a} {{{KEYS[a]}: row[0]}}), (b:{b} {{{KEYS[b]}: row[1]}}) "
                    f"CREATE (a)-[x:{name}]->(b) SET x = row[2]"
                )
            store.query(f"UNWIND $rows AS row {cypher}", {"rows": rows})


def graph_of(store, names=(*KEYS, *ENDS)):
    """The store's nodes and relationships, in the form of graph.json."""
    graph = {}
    for name in names:
        if name in ENDS:
            a, b = (KEYS[end] for end in ENDS[name])
            cypher = f"MATCH (a)-[x:{name}]->(b) RETURN a.{a} AS s, b.{b} AS t, x ORDER BY s, t"
            graph[name] = [list(row.values()) for row in store.query(cypher)]
        else:
            cypher = f"MATCH (x:{name}) RETURN x ORDER BY x.{KEYS[name]}"
            graph[name] = [row["x"] for row in store.query(cypher)]
    return graph
