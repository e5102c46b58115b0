# Canada geese that winter in three regions (Hestbeck, Nichols and Malecki 1991). Each digit of a
# history is the site at which she was seen.
data:
  histories: geese.csv
  occasions:
    codes: {"0": {seen: false}, "1": {site: 1}, "2": {site: 2}, "3": {site: 3}}
models:
  by_site:
    age: constant
    year_effects: false
    resighting: constant
    movement: true
    effects: {survival: current_site}
reports:
  main: {models: [by_site], assumption_models: []}
