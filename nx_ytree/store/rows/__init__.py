"""Trees, profiles, links and clusters to rows, and back.

Whatever can be refused is refused as it is encoded, before any write.
"""
