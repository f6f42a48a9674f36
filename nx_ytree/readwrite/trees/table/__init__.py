"""Read a tree from a table: decide first, then read.

1. `sheet` separates the title, the header and the rows, and profiles each column once.
2. The recognisers in `links`, `levels` and `number_tables` propose plans.
3. `choice` takes the plan with the strongest evidence, or asks the user.
4. `completion` fills in the rest of that plan, such as the lengths and the items.
5. `executor` reads the rows as the `plan.Plan` says, and does not guess.
"""
