description: Users' proxy counts, on the map's codes. One row a proxy, county and year.
key: [proxy, fips, year]
private: true
columns:
  proxy: {description: What was counted.}
  fips: {description: County code.}
  year: {description: Year.}
  count_min: {description: "The count, or the least that a suppressed one can be.", min: 0}
  count_max: {description: "The count, or the most.", min: 0}
