description: How each covariate is spread over areas. One row a covariate and year.
key: [scale, covariate, year]
columns:
  scale: {description: state (Stage I) or county (Stage II).}
  covariate:
    description: >
      deaths (smoothed, per 100,000); prescribing (per 100 people, summed from 2011); poverty, rurality and
      disability (percent); NSDUH measures (proportions); or a user's own.
  year: {description: Year.}
  lower_quartile: {description: Among areas.}
  median: {description: Among areas.}
  upper_quartile: {description: Among areas.}
  share_flagged: {description: The share of areas whose value was suppressed or filled in., min: 0, max: 1}
