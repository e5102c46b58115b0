# A wide table of 0 and 1: California sea lions on San Miguel Island (Melin, DeLong, Orr, Laake
# and Harris; NCEI accession 0145167).
data:
  histories: females.csv
  columns:
    histories: {animal_id: brand, birth_season: cohort}
  constants:
    histories: {mark: brand}
reports:
  lifetime:
    cohorts: [1991]
    study: {last_season: 2008}
