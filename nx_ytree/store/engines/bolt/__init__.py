"""The server engine, which keeps a store in Neo4j through the official Bolt driver."""
