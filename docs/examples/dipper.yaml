# MARK's ch strings, with unknown ages: European dippers (Lebreton et al. 1992).
data:
  histories: dipper.csv
  occasions: {first_season: 1981}
models:
  by_year: {age: constant, resighting: season}
reports:
  main:
    models: [constant, by_year]
