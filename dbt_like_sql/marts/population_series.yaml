description: The newest figures of each Census series, on the map's counties. One row a county, year and base census.
key: [fips, year, base_year]
columns:
  fips: {description: County code.}
  year: {description: Year.}
  base_year: {description: The census that the series starts from.}
  all_ages: {description: Residents., min: 0}
  share_12_plus: {description: The share aged 12 or older., min: 0, max: 1, nullable: true}
  intercensal: {description: The series already meets the next census.}
  is_recoded: {description: Built from other county codes.}
