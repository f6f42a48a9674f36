"""`nx-ytree db`: keep trees and rankings in a graph database."""

from nx_ytree.cli.commands.db import common, linking, query, saving, upkeep
from nx_ytree.cli.commands.db.common import IMPORT_EXAMPLE, QUERY_EXAMPLE
from nx_ytree.cli.inputs.store import add_options
from nx_ytree.cli.parser import Subparsers, add_family


def register(subparsers: Subparsers) -> None:
    family = add_family(
        subparsers,
        "db",
        "keep trees and rankings in a graph database",
        examples=(
            IMPORT_EXAMPLE,
            "nx-ytree db list drinks.db",
            QUERY_EXAMPLE,
            "nx-ytree distance tree ballots 1 2 --store drinks.db",
        ),
    )
    for add in (
        saving.add_import,
        saving.add_append,
        common.add_list,
        query.add_query,
        linking.add_link,
        linking.add_cluster,
        upkeep.add_export,
        upkeep.add_delete,
        upkeep.add_upgrade,
    ):
        add_options(add(family))
