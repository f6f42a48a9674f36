"""The recognisers, which propose every `Plan` that could fit a table. They change nothing.

- `rows` finds a ranking in each row. `families` tells it which headings belong together, and
  `orderings` and `numbers` what a block of columns could hold.
- `columns` finds a ranking in each column, and `long` a row for each item of each ranking.
- `ranks` judges for all of them whether numbers are ranks.
"""
