description: Every county covariate on the map's codes, gaps unfilled. One row a covariate, county and year with data.
key: [covariate, fips, year]
private: true
columns:
  covariate: {description: Covariate name.}
  fips: {description: County code.}
  year: {description: Year.}
  value: {description: In the source's unit.}
  is_own: {description: From a user's file.}
  flag: {description: How the value departs from a plain reading., nullable: true}
