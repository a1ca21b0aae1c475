description: NSDUH estimates as proportions. One row a measure, state and period.
key: [measure, state_fips, start_year, end_year]
columns:
  measure: {description: What was asked.}
  state_fips: {description: State code.}
  start_year: {description: The period's first year.}
  end_year: {description: Its last year.}
  rate: {description: Proportion., min: 0, max: 1}
  lower: {description: Lower 95% bound., min: 0, max: 1, nullable: true}
  upper: {description: Upper 95% bound., min: 0, max: 1, nullable: true}
  rounding_variance: {description: Log-scale variance from rounding a total to thousands., min: 0}
