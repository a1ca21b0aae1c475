description: The 50 states and the District of Columbia. One row a state.
key: [fips]
columns:
  fips: {description: State code.}
  abbreviation: {description: Postal abbreviation.}
  name: {description: Name.}
