description: >
  County covariates with every gap filled: from the county's other years, else its state, else the nation.
  One row a covariate, county and year.
key: [covariate, fips, year]
private: true
columns:
  covariate: {description: Covariate name.}
  fips: {description: County code.}
  year: {description: Year.}
  value: {description: In the source's unit.}
  is_own: {description: From a user's file.}
  flag: {description: How the value was filled in., nullable: true}
