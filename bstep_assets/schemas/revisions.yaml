description: The estimates that moved most since the release before, up to 200 for each kind of area. One row an area and year.
key: [scale, rank]
columns:
  scale: {type: varchar, description: "nation, state or county."}
  rank: {type: bigint, description: 1 is the largest relative move for that kind of area.}
  fips: {type: varchar, description: "Area code, or US."}
  name: {type: varchar, description: Area name.}
  year: {type: bigint, description: Year.}
  previous_risk: {type: double, description: risk in the release before.}
  risk: {type: double, description: risk in this release.}
  relative_change: {type: double, description: risk / previous_risk - 1.}
  outside_previous_interval: {type: boolean, description: The new risk is outside the earlier 95% interval.}
