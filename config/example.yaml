# The simulated example. These settings apply only when no data table is configured.
# File names are those that the simulator writes, in results/example/.
data:
  taggings: taggings.csv
  sightings: sightings.csv
  effort: effort.csv
  pup_production: pup_production.csv
  season_covariates: ocean.csv
  animal_covariates: births.csv
  truth: truth.csv
  simulated: true
study:
  first_season: 1998
  field_season: ["12-01", "02-28"]
  sites: [Simulated Bay]
  sex: F
  min_age: 5
# Each of these reports has data of its own, simulated from its own model.
reports:
  integrated:
    data:
      histories: integrated/histories.csv
      effort: integrated/effort.csv
      pup_census: integrated/pup_census.csv
      covariate: integrated/covariate.csv
      tag_counts: integrated/tag_counts.csv
      truth: integrated/truth.csv
      simulated: true
    study: &everything {first_season: null, field_season: null, sites: null, sex: null}
  pupping:
    data:
      taggings: pupping/taggings.csv
      sightings: pupping/sightings.csv
      truth: pupping/truth.csv
      simulated: true
    study: *everything
  lifetime:
    data:
      histories: lifetime/histories.csv
      truth: lifetime/truth.csv
      simulated: true
    study: *everything
