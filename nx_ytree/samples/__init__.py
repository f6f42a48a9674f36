"""Small samples, all made up.

`tree.csv` is a Y-tree of seven drinks, and `ballots.csv` has twelve complete rankings of them.

`parties.csv` puts ten birds in five parties, and `election.toi` has 400 voters' short ballots for
them, some with ties. The voters were drawn at random from three blocs: 170 who favour Woodland,
135 Shore and Marsh, and 95 Meadow.

`survey.csv` has 300 respondents' favourite four of those birds, with their ages, regions and survey
weights. The old were drawn to favour Woodland, and the young Shore. The region has no effect.
"""
