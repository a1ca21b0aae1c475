description: The estimates that moved most since the release before, up to 200 at each scale. One row an area and year.
key: [scale, rank]
columns:
  scale: {description: "nation, state or county."}
  rank: {description: 1 is the largest relative move at that scale.}
  fips: {description: "Area code, or US."}
  name: {description: Area name.}
  year: {description: Year.}
  previous_risk: {description: risk in the release before.}
  risk: {description: risk in this release.}
  relative_change: {description: risk / previous_risk - 1.}
  outside_previous_interval: {description: The new risk is outside the earlier 95% interval.}
