# A wide table with a code map: Steller sea lions in Alaska (NOAA Marine Mammal Laboratory;
# Warlick et al. 2022, doi:10.1002/ecs2.4325).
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
