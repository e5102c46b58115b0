// A breeder seen on k days is recorded as one with chance 1 - exp(-r k^b). Where few pups are
// missed, r and b have two modes: a narrow ridge and a wide plateau. On the scale (r 4^b)^(-1/2)
// the two are about as wide, and chains pass between them.

/** (r 4^b)^(-1/2). */
vector recording_scale(vector raw) {
  return 0.05 * log1p_exp(16 + raw);
}

/** A Beta prior on 1 - exp(-r), with the Jacobian from there to `raw`. */
real recording_lpdf(vector raw, vector log_r, vector prior) {
  return sum((prior[1] - 1) * log1m_exp(-exp(log_r)) - prior[2] * exp(log_r)
             + log_r - log(recording_scale(raw)) + log_inv_logit(16 + raw));
}
