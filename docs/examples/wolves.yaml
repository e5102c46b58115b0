# Wolves that are known by their DNA (Cubaynes et al. 2010). Some are found far more often than others.
data:
  histories: wolves.csv
  constants:
    histories: {mark: brand}   # a genotype cannot be lost
models:
  two_classes: {age: constant, year_effects: false, resighting: constant, hidden_classes: [sighting]}
reports:
  main: {models: [two_classes, constant], assumption_models: []}
