description: >
  Agreement of the split within states with outside county tables, on log ratios to the state. One row a
  table and method.
key: [dataset, method]
columns:
  dataset: {description: The outside file's name.}
  method: {description: "bstep, or flat: every county gets its state's rate."}
  county_years: {description: Rows scored., min: 1}
  rows_left_out: {description: "Rows with a rate of 0, an unknown county or year, or no other county of their state."}
  r: {description: Correlation after removing state-year means., nullable: true}
  r_lower: {description: Lower 95% bootstrap bound of r., nullable: true}
  r_upper: {description: Upper 95% bootstrap bound of r., nullable: true}
  skill: {description: 1 - squared error / the flat baseline's. 0 is no gain., nullable: true}
  skill_lower: {description: Lower 95% bootstrap bound of skill., nullable: true}
  skill_upper: {description: Upper 95% bootstrap bound of skill., nullable: true}
  rmse: {description: Root mean squared error., nullable: true}
  rmse_lower: {description: Lower 95% bootstrap bound of rmse., nullable: true}
  rmse_upper: {description: Upper 95% bootstrap bound of rmse., nullable: true}
  coverage: {description: Share of outside figures inside the 95% interval., nullable: true}
  coverage_lower: {description: Lower 95% bootstrap bound of coverage., nullable: true}
  coverage_upper: {description: Upper 95% bootstrap bound of coverage., nullable: true}
  resampled_by: {description: "The bootstrap unit: state, or county if there are under ten states."}
