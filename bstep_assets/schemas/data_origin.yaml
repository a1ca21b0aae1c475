description: Whether the inputs are real or synthetic. One row.
key: [origin]
columns:
  origin: {description: real or synthetic.}
