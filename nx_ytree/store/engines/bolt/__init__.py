"""A Neo4j server, through the official driver."""
