description: >
  Each county's share of its state's cases, from the inputs up to one year alone. It uses a release's covariates and
  county model. One row a year and county.
key: [as_of, fips]
columns:
  as_of: {type: integer, description: "The last year of the inputs, and the year that the share is of."}
  fips: {like: county_estimates}
  share: {type: double, description: The county's mean share of its state's cases., min: 0, max: 1}
  share_lower: {type: double, description: Lower 95% bound of share., min: 0, max: 1}
  share_upper: {type: double, description: Upper 95% bound of share., min: 0, max: 1}
