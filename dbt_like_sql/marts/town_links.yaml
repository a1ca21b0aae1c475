description: People in each overlap of a Connecticut county and planning region. One row an overlap and span of years.
key: [old_fips, new_fips, first_year]
columns:
  old_fips: {description: County.}
  new_fips: {description: Planning region.}
  first_year: {description: First year for which this weight is used.}
  last_year: {description: Last such year.}
  people: {description: Residents of the overlap., min: 0}
