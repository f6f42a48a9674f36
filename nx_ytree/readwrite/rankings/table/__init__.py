"""Read and write tables of rankings. The reader decides first, and only then reads.

- `reader` runs the steps. It turns text into a `Grid`, with the help of `header` and `splitting`.
- `sheet` profiles the columns, and finds those that the user named.
- `recognisers` propose each `Plan` that could fit.
- `choice` picks one plan, or raises an error whose advice is generated from the plans.
- `executor` follows that plan. `cells` parses for it, and `bulk` is its route for large tables.
"""
