description: July population. One row a county code, year and Census series.
key: [fips, year, intercensal, vintage, has_ages]
columns:
  fips: {description: County code as in the file.}
  year: {description: Year.}
  base_year: {description: The census that the series starts from.}
  intercensal: {description: The series was revised to meet the next census.}
  vintage: {description: The series' last year.}
  has_ages: {description: The file gives ages.}
  all_ages: {description: Residents., min: 0}
  age_12_plus: {description: Residents aged 12 or older., min: 0, nullable: true}
