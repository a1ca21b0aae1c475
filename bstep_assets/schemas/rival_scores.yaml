description: >
  How the default priors, with each source left out, and simpler splits scored on real county tables from inputs two
  years old. These are not scores of this run. Empty if the run uses other priors or another outcome. One row a table
  and method.
key: [dataset, method]
published: true
columns:
  dataset: {like: backtest_scores}
  lead: {like: backtest_scores}
  method: {like: backtest_scores}
  power: {like: backtest_scores}
  budget_power: {like: backtest_scores}
  county_years: {like: backtest_scores}
  skill: {like: backtest_scores}
  misplaced_share: {like: backtest_scores}
  coverage: {like: backtest_scores}
  changes_hands: {like: backtest_scores}
