description: Errors against known, synthetic truth, averaged over replicates. One row a scenario, scale and method.
key: [scenario, scale, method]
columns:
  scenario: {description: "paper, survey or misspecified."}
  scale: {description: state or county.}
  method: {description: "bstep, or flat: each county gets its state's estimate, and each state the nation's."}
  replicates: {description: How many were used.}
  me: {description: Mean error of the posterior median.}
  mde: {description: Median error.}
  mae: {description: Median absolute error.}
  mre: {description: Median absolute relative error.}
  mse: {description: Mean squared error.}
  coverage: {description: Share of true risks inside the 95% interval.}
  me_mcse: {description: Monte Carlo standard error of me., nullable: true}
  mde_mcse: {description: Monte Carlo standard error of mde., nullable: true}
  mae_mcse: {description: Monte Carlo standard error of mae., nullable: true}
  mre_mcse: {description: Monte Carlo standard error of mre., nullable: true}
  mse_mcse: {description: Monte Carlo standard error of mse., nullable: true}
  coverage_mcse: {description: Monte Carlo standard error of coverage., nullable: true}
  unconverged: {description: How many of those replicates missed the convergence limits.}
  missing: {description: "Replicates that have not been run, or none."}
  study: {description: "Fingerprint of the inputs, settings and code that all these replicates share."}
