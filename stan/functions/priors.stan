/** The log density of logits whose probabilities are Beta(a, b), up to a constant. */
real logit_beta_lpdf(vector x, real a, real b) {
  return a * sum(x) - (a + b) * sum(log1p_exp(x));
}
