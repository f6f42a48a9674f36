"""Read a tree from a table: decide first, then read.

1. `sheet` separates the title, the header and the rows, and profiles each column once.
2. `recognisers` proposes plans, with the help of `levels` for tables of categories.
3. `choice` takes the plan with the strongest evidence, or asks the user.
4. `executor` reads the rows as the `plan.Plan` says, and does not guess.
"""
