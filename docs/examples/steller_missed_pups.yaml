# A pup is recorded more often the more often her mother is seen: eastern Steller sea lions
# (NOAA Marine Mammal Laboratory; Warlick et al. 2022, doi:10.1002/ecs2.4325).
data:
  histories: east_females.csv   # has a further column, times_seen
models:
  by_times_seen:
    missed_pups: true
    effects: {pup_recorded: times_seen}
reports:
  main:
    models: [classes]
    assumption_models: [by_times_seen]
