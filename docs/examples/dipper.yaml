# MARK's ch strings, with unknown ages: European dippers (Lebreton et al. 1992).
data:
  histories: dipper.csv
  season_covariates: flood.csv   # season, flood
  occasions: {first_season: 1981}
models:
  by_year: {age: constant, resighting: season}
  floods: {age: constant, year_effects: false, resighting: constant, effects: {survival: flood}}
reports:
  main:
    models: [constant, by_year, floods]
