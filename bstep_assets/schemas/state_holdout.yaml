description: The last survey period beside Stage I's forecast of it, made without that survey. One row a state.
key: [state_fips, start_year]
columns:
  state_fips: {like: state_surveys}
  start_year: {like: state_surveys}
  end_year: {like: state_surveys}
  rate: {like: state_surveys}
  forecast: {description: Median forecast of that rate., min: 0}
  forecast_lower: {description: "Lower 95% bound, survey error included.", min: 0}
  forecast_upper: {description: "Upper 95% bound, survey error included.", min: 0}
  relative_error: {description: forecast / rate - 1.}
  covered: {description: The rate is inside the interval.}
