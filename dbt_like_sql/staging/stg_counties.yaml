description: The geography of every estimate. One row a county on the map.
key: [fips]
columns:
  fips: {description: County code.}
  county: {description: County name.}
  state_fips: {description: State code.}
  state: {description: State abbreviation.}
  state_name: {description: State name.}
