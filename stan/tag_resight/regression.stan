// Regressions with random effects, on scales that are easy to sample. None changes the model.
// pakake.tag_resight.geometry works out `mixing`, `centre` and `information`.

/**
 * By how much each random effect's raw value is shrunk. It is 1, which is non-centred, where the
 * data say nothing, and tends to the centred form as their Fisher information grows.
 */
vector shrinkage(vector sd, vector information) {
  return inv_sqrt(1 + information .* square(sd));
}

/** The fixed coefficients, followed by the random effects, from their raw values. */
vector mixed_coefficients(vector fixed_raw, vector random_raw, vector scale, vector centre,
                          matrix mixing) {
  return append_row(centre, rep_vector(0, rows(random_raw)))
         + mixing * append_row(fixed_raw, scale .* random_raw);
}

/** Normal(0, sd) random effects, with the Jacobian, which cancels the density's term in sd. */
real random_effects_lpdf(vector effect, vector sd, vector shrink) {
  return sum(log(shrink)) - 0.5 * dot_self(effect ./ sd);
}

// An SD grows linearly with its raw value, which keeps large SDs from causing divergences.

/** For an SD of scale * log1p_exp(raw): a half-normal prior of that scale, with the Jacobian. */
real half_normal_sd_lpdf(vector raw) {
  return -0.5 * dot_self(log1p_exp(raw)) + sum(log_inv_logit(raw));
}

/** An SD between 0 and `most`. */
vector bounded_sd(vector raw, real most) {
  return -most * expm1(-fmin(0.25, most / 4) / most * log1p_exp(raw));
}

/** A uniform prior on bounded_sd(raw, most), which leaves only the Jacobian. */
real uniform_sd_lpdf(vector raw, real most) {
  return sum(log_inv_logit(raw)) - fmin(0.25, most / 4) / most * sum(log1p_exp(raw));
}
