description: Every file in the data folder and what it was read as. One row a file.
key: [file]
columns:
  file: {description: Path within the data folder.}
  sha256: {description: Checksum.}
  bytes: {description: Size.}
  kind: {description: What it was recognised as; empty if it was not., nullable: true}
  first_year: {description: The first year that it covers., nullable: true}
  last_year: {description: The last., nullable: true}
  rows: {description: Tidy rows read., nullable: true}
  rows_used: {description: Those that no other file took precedence over., nullable: true}
