# The simulated example. These settings apply only when no data table is configured.
# File names are those that the simulator writes, in results/example/.
data:
  taggings: taggings.csv
  sightings: sightings.csv
  effort: effort.csv
  pup_production: pup_production.csv
  truth: truth.csv
  simulated: true
study:
  first_season: 1998
  field_season: ["12-01", "02-28"]
  sites: [Simulated Bay]
  sex: F
  min_age: 5
