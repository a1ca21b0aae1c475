description: Errors against known, synthetic truth, averaged over replicates. One row a scenario, kind of area and method.
key: [scenario, scale, method]
columns:
  scenario: {type: varchar, description: "How the synthetic data were made: paper, survey, misspecified or falling."}
  scale: {type: varchar, description: "state or county; or national_change, the ratio of national risk in 2024 to 2019."}
  method: {type: varchar, description: "bstep, or flat: each county gets its state's estimate, each state the nation's, and the nation no change."}
  replicates: {type: bigint, description: How many were used.}
  me: {type: double, description: Mean error of the posterior median.}
  mde: {type: double, description: Median error.}
  mae: {type: double, description: Median absolute error.}
  mre: {type: double, description: Median absolute relative error.}
  mse: {type: double, description: Mean squared error.}
  coverage: {type: double, description: Share of true risks inside the 95% interval.}
  me_mcse: {type: double, description: Monte Carlo standard error of me., nullable: true}
  mde_mcse: {type: double, description: Monte Carlo standard error of mde., nullable: true}
  mae_mcse: {type: double, description: Monte Carlo standard error of mae., nullable: true}
  mre_mcse: {type: double, description: Monte Carlo standard error of mre., nullable: true}
  mse_mcse: {type: double, description: Monte Carlo standard error of mse., nullable: true}
  coverage_mcse: {type: double, description: Monte Carlo standard error of coverage., nullable: true}
  unconverged: {type: bigint, description: How many of those replicates missed the convergence limits.}
  missing: {type: varchar, description: "Replicates that have not been run, or none."}
  study: {type: varchar, description: "Fingerprint of the inputs, settings and code that all these replicates share."}
  preset: {type: varchar, description: "The preset that the fitted model started from: default or paper.", nullable: true}
