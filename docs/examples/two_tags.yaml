# Strings whose entries are an area, then the left and right tag (+ present, - lost, u not checked):
# California sea lions (Johnson, Laake, Melin and DeLong 2016, doi:10.1214/15-STS542).
data:
  histories: sealions.csv
  released_as_pups: true
  constants:
    histories: {mark: brand}
  occasions:
    first_season: 1996
    codes:
      "?++": {tags: 2}
      "?+-": {tags: 1}
      "?-+": {tags: 1}
      "?--": {tags: 0}
      "?*u*": {}
