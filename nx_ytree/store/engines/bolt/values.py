"""Built-in values to the driver's, and back."""

import datetime
from decimal import Decimal
from uuid import UUID

import neo4j.graph
import neo4j.time


def sendable(value: object) -> object:
    """Cypher has no decimals, and keeps a UUID as text."""
    if isinstance(value, dict):
        return {key: sendable(part) for key, part in value.items()}
    if isinstance(value, list):
        return list(map(sendable, value))
    if isinstance(value, Decimal):
        return float(value)
    return str(value) if isinstance(value, UUID) else value


def plain(value: object) -> object:
    if isinstance(value, neo4j.graph.Path):
        return {
            "nodes": list(map(plain, value.nodes)),
            "relationships": list(map(plain, value.relationships)),
        }
    if isinstance(value, dict | neo4j.graph.Entity):
        return {key: plain(part) for key, part in value.items()}
    if isinstance(value, list):
        return list(map(plain, value))
    if isinstance(value, neo4j.time.Duration):  # A month is 30 days, as in LadybugDB.
        days = 30 * value.months + value.days
        return datetime.timedelta(days, value.seconds, value.nanoseconds / 1000)
    return value.to_native() if hasattr(value, "to_native") else value
