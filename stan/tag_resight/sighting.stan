// A cell in which no one was seen has two modes: detection is low, or nobody was present. Its logit
// is its raw value plus a jump, which takes chains quickly over the valley between the two.

/** Rises from 0 to 4 about `threshold`, the logit between the two modes. */
vector valley_jump(vector raw, vector threshold) {
  return 4 * inv_logit((raw - threshold) / 0.5);
}

/** The log Jacobian of adding that jump, which leaves the posterior as it is. */
real log_jump_slope(vector jump) {
  return sum(log1p(jump .* (1 - jump / 4) / 0.5));
}
