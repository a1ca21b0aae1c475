description: What differs from the release before. One row a file, setting or package.
key: [kind, name]
columns:
  kind: {description: "file, setting or package."}
  name: {description: Which.}
  change: {description: "added, removed or changed."}
  previous: {description: "Its earlier checksum, value or version.", nullable: true}
  current: {description: Its present one., nullable: true}
