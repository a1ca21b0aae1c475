description: >
  How past shares, and simpler splits made at the same time, did against outside tables of later years. One row a
  table, lead and method.
key: [dataset, lead, method]
columns:
  dataset: {type: varchar, description: "The outside file's name, or no table."}
  lead: {type: integer, description: How many years after its last input a split is scored., nullable: true}
  method:
    type: varchar
    description: >
      bstep; bstep_left_out, with priors measured without the table's source; smoothed_deaths, raised to a power;
      deaths_3_years or deaths_1_year, raw counts; or population.
  power: {type: double, description: The power of smoothed deaths that gave the other sources the best skill., nullable: true}
  budget_power: {type: double, description: "The power that misplaced least of their money. It is used for misplaced_share and changes_hands.", nullable: true}
  county_years: {like: validation_scores, nullable: true}
  skill: {like: validation_scores}
  skill_lower: {like: validation_scores}
  skill_upper: {like: validation_scores}
  misplaced_share: {like: validation_scores}
  misplaced_share_lower: {like: validation_scores}
  misplaced_share_upper: {like: validation_scores}
  coverage: {like: validation_scores}
  coverage_lower: {like: validation_scores}
  coverage_upper: {like: validation_scores}
  changes_hands: {type: double, description: The share of a state's budget that moves between counties each year., nullable: true}
