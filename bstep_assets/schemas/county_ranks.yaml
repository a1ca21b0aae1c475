description: Each county's rank by risk within its state, taken in every draw. One row a county and year.
key: [fips, year]
columns:
  fips: {like: county_estimates}
  year: {like: county_estimates}
  rank: {description: Median rank; 1 is the highest risk., min: 1}
  rank_lower: {description: Lower 95% bound of rank., min: 1}
  rank_upper: {description: Upper 95% bound of rank., min: 1}
  counties_in_state: {description: How many counties are ranked., min: 1}
