description: Diagnostics of each fit. The fast engine's draws are independent, so it has no R-hat. One row a fit.
key: [fit]
columns:
  fit: {description: The asset that made it.}
  engine: {description: pymc or fast.}
  max_rhat: {description: Largest rank-normalised R-hat., nullable: true}
  min_ess_bulk: {description: Smallest bulk effective sample size., nullable: true}
  divergent_share: {description: Share of transitions that diverged., nullable: true}
  attempts: {description: Tries that it took., nullable: true}
  scale_ess: {description: Effective size of the fast engine's importance sample of the scales., nullable: true}
  coherence_error: {description: Largest relative gap between a state and its counties in any draw., nullable: true}
