"""Read and write tables of rankings. The reader decides first, and only then reads.

- `reader` runs the steps. It turns text into a `Grid`, with the help of `header` and `splitting`.
- `sheet` profiles the columns, and finds those that the user named.
- `by_rows` and `by_items` hold the recognisers, which propose each `Plan` that could fit. They
  share the tests of `ranks`.
- `choice` picks one plan, or raises an error whose advice is generated from the plans.
- `executor` follows that plan, and `bulk` is its fast route for large tables.
"""
