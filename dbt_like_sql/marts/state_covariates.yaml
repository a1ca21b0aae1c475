description: Stage I's covariates, interpolated between periods and flat beyond them. One row a fit, covariate, state and year.
key: [for_holdout, covariate, state_fips, year]
columns:
  for_holdout: {description: Built without the last survey period.}
  covariate: {description: NSDUH measure.}
  state_fips: {description: State code.}
  year: {description: Year.}
  rate: {description: Proportion., min: 0, max: 1, nullable: true}
  z: {description: The standardised rate.}
  flag: {description: How the rate was filled in., nullable: true}
