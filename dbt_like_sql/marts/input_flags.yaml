description: Which inputs were suppressed, carried, interpolated or recoded. One row a county and year.
key: [fips, year]
columns:
  fips: {description: County code.}
  year: {description: Year.}
  input_flags: {description: "Each such input and what was done, or none."}
