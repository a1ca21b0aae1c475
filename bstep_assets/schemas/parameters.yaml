description: The models' global parameters, posterior beside prior. The state rows are the paper's Table 1. One row a parameter.
key: [stage, parameter]
columns:
  stage: {description: state (Stage I) or county (Stage II).}
  parameter: {description: Its name. Coefficients are log risk per standard deviation of the covariate.}
  mean: {description: Posterior mean.}
  median: {description: Posterior median.}
  sd: {description: Posterior standard deviation., min: 0}
  lower: {description: Lower 95% bound.}
  upper: {description: Upper 95% bound.}
  prior_mean: {description: Prior mean.}
  prior_median: {description: Prior median.}
  prior_lower: {description: Lower 95% bound of the prior.}
  prior_upper: {description: Upper 95% bound of the prior.}
