description: Counties that share a border or a corner. One row a pair.
key: [fips, neighbour_fips]
columns:
  fips: {description: The lower county code.}
  neighbour_fips: {description: The higher one.}
