description: Which local studies and proxies cover each county. One row a county.
key: [fips]
columns:
  fips: {description: County code.}
  evidence: {description: "Their names, or none."}
