"""Read and write files of rankings.

Reading has three steps: `formats` picks a reader, the reader fills a `ballots.Ballots`, and
`incomplete` turns that into a `Profile`.
"""
