# The Steller sea lions of steller_wide.yaml. Some are always hard to see, and absence lasts.
data:
  histories: wide.csv
  columns:
    histories: {birth_season: t_0}
  constants:
    histories: {mark: brand}
  occasions:
    codes:
      "11": {seen: false}
      "[1234579]": {}
      "[68]": {status: 3}
      "10": {status: 3}
models:
  two_classes: &two_classes {hidden_classes: [sighting], presence_memory: true, effects: {survival: pup}}
  recruiting: {<<: *two_classes, pre_breeders: true}
reports:
  main: {models: [two_classes, recruiting], assumption_models: []}
