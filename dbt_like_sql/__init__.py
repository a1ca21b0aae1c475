"""SQL models: one select a file, with its description and checks in the YAML file beside it."""
