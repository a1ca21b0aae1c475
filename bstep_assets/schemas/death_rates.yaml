description: WONDER death rates, smoothed over suppressed counts. One row a county and year with data.
key: [fips, year]
private: true
columns:
  fips: {description: County code.}
  year: {description: Year.}
  deaths_per_100k: {description: Smoothed rate among all ages., min: 0}
  is_suppressed: {description: The count was known only as a range.}
