# Simulated adults in MARK's live-dead pairs: those of ld1.inp, in the R package RMark.
data:
  histories: adults.csv
  occasions: {live_dead: true}
  simulated: true
models:
  leaving: {age: constant, year_effects: false, resighting: constant, recoveries: true, emigration: true}
  staying: {age: constant, year_effects: false, resighting: constant, recoveries: true}
reports:
  main: {models: [leaving, staying], assumption_models: []}
