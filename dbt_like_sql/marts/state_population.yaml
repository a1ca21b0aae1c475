description: The sum of each state's counties. One row a state and year.
key: [state_fips, year]
columns:
  state_fips: {description: State code.}
  year: {description: Year.}
  population: {description: The population at risk., min: 1}
  age_12_plus: {description: Residents aged 12 or older., nullable: true}
