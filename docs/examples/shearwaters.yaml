# Transients and trap dependence: Cory's shearwaters (Pradel and Sanz-Aguilar 2012). The screen of
# assumptions finds both unasked; this is how to name such a model yourself.
data:
  histories: histories.csv
  occasions: {first_season: 2001}
models:
  transients:
    age: constant
    year_effects: false
    resighting: constant
    presence_memory: true
    effects: {survival: newly_marked}
reports:
  main:
    models: [constant]
    assumption_models: [transients]
