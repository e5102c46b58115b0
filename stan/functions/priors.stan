/** The log density of logits whose probabilities are Beta(a, b), up to a constant. */
real logit_beta_lpdf(vector x, real a, real b) {
  return a * sum(x) - (a + b) * sum(log1p_exp(x));
}

/** The same, with a prior for each. */
real logit_betas_lpdf(vector x, vector a, vector b) {
  return sum(a .* x - (a + b) .* log1p_exp(x));
}

/**
 * Increasing values: the first is raw[1], and each later raw value sets a positive step. All but
 * the tiniest steps are linear in their raw values, so ridges that the data make stay straight.
 */
vector increasing(vector raw) {
  return cumulative_sum(append_row(raw[1], 0.02 * log1p_exp(tail(raw, rows(raw) - 1))));
}

/** Standard normal priors on increasing(raw), with the Jacobian. */
real increasing_std_normal_lpdf(vector raw) {
  return -0.5 * dot_self(increasing(raw)) + sum(log_inv_logit(tail(raw, rows(raw) - 1)));
}
