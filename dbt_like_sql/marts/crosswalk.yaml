description: From the county codes in any file to the map's. One row a pair of codes and span of years.
key: [from_fips, fips, first_year]
columns:
  from_fips: {description: A code that a file may use.}
  fips: {description: A county on the map.}
  first_year: {description: First year for which the row holds.}
  last_year: {description: Last such year.}
  people: {description: Weight for averaging rates., min: 0}
  share: {description: The part of a count that goes to this county., min: 0, max: 1}
  is_stand_in: {description: Used only where the county has no row of its own.}
