"""The database engines, LadybugDB and Neo4j, which both implement `protocol.Engine`."""
