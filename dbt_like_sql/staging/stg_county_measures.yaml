description: >
  County covariates other than deaths, as published. A user's covariate replaces a published one of the
  same name. One row a covariate, county code and year.
key: [covariate, fips, year]
columns:
  covariate: {description: Covariate name.}
  fips: {description: County code as in the file.}
  year: {description: Year.}
  value: {description: In the source's unit.}
  is_own: {description: From a user's file.}
