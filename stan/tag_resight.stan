// Survival, breeding, tag loss and resighting of marked animals. See docs/methods/model.md.
// This file holds the priors. The biology is in the data: see pakake.tag_resight._process.biology.
functions {
  #include functions/sum_product.stan
  #include functions/priors.stan
  #include likelihood/chances.stan
  #include tag_resight/regression.stan
  #include tag_resight/sighting.stan
  #include tag_resight/recording.stan
  #include tag_resight/hidden_classes.stan
}
data {
  #include functions/graph_data.stan
  #include likelihood/chances_data.stan
  #include tag_resight/data.stan
}
transformed data {
  array[n_beta] int beta_term = fixed_by_prior[1:n_beta];
  array[n_fixed - n_beta] int normal_term = fixed_by_prior[(n_beta + 1):n_fixed];
  int n_mixed = n_rate_effect + n_fixed + n_random;
  int has_classes = n_class_rate > 0;
  int n_pooled = n_sighting - n_separate;
  int n_pooled_fixed = n_pooled_level + n_pooled_season;
  matrix[n_pooled_fixed + n_pooled, n_pooled_fixed + n_pooled] pooled_matrix
      = to_matrix(pooled_mixing, n_pooled_fixed + n_pooled, n_pooled_fixed + n_pooled);
}
parameters {
  vector[n_rate_effect + n_fixed] fixed_raw;
  vector[n_random] random_raw;
  vector[n_knot_sd] knot_sd_raw;
  vector[n_year_sd] year_sd_raw;
  vector[n_separate] sighting_logit;          // but see empty_cell_logit
  vector[n_pooled_fixed] pooled_fixed_raw;
  vector[n_pooled] pooled_deviation_raw;
  vector[n_pooled > 0] pooled_sd_raw;
  vector[missed_pups] recording_raw;
  vector[by_days] exponent_raw;
  vector[n_probability] probability_logit;
  vector[n_shift] shift;
  vector[has_classes] class_share_logit;      // of the first class
  vector[has_classes] first_difference_raw;
  vector[n_class_rate - has_classes] later_difference_raw;
}
transformed parameters {
  real log_prior_random = 0;

  // Survival and breeding.
  vector[n_knot_sd] knot_sd = knot_sd_scale * log1p_exp(knot_sd_raw);
  vector[n_year_sd] year_sd = bounded_sd(year_sd_raw, year_sd_max);
  vector[n_rate_effect] rate_effect;
  vector[n_fixed + n_random] coefficient;     // age terms, with knots last; then year effects
  {
    vector[n_mixed] mixed;
    if (n_random > 0) {
      vector[n_random] sd = append_row(knot_sd, year_sd)[random_group];
      vector[n_random] shrink = shrinkage(sd, random_information);
      mixed = mixed_coefficients(fixed_raw, random_raw, sd .* shrink, fixed_centre, mixing);
      log_prior_random += random_effects_lpdf(tail(mixed, n_random) | sd, shrink);
    } else {
      mixed = fixed_centre + mixing * fixed_raw;
    }
    rate_effect = head(mixed, n_rate_effect);
    coefficient = tail(mixed, n_fixed + n_random);
  }

  // Sighting. A pooled cell's logit is its level, its season's effect and a deviation.
  vector[n_empty] empty_cell_logit
      = sighting_logit[empty_cell] + valley_jump(sighting_logit[empty_cell], empty_cell_threshold);
  vector[n_pooled > 0] sighting_deviation_sd = sighting_deviation_scale * log1p_exp(pooled_sd_raw);
  vector[n_pooled] pooled_logit;
  if (n_pooled > 0) {
    vector[n_pooled] sd = rep_vector(sighting_deviation_sd[1], n_pooled);
    vector[n_pooled] shrink = shrinkage(sd, pooled_information);
    vector[n_pooled_fixed + n_pooled] mixed = mixed_coefficients(
        pooled_fixed_raw, pooled_deviation_raw, sd .* shrink, pooled_centre, pooled_matrix);
    vector[n_pooled_level] level = head(mixed, n_pooled_level);
    vector[n_pooled_season] season = segment(mixed, n_pooled_level + 1, n_pooled_season);
    pooled_logit = level[pooled_level] + season[pooled_season] + tail(mixed, n_pooled);
    log_prior_random += logit_beta_lpdf(level | sighting_prior[1], sighting_prior[2])
                        - 0.5 * dot_self(season / sighting_season_sd)
                        + random_effects_lpdf(tail(mixed, n_pooled) | sd, shrink)
                        + half_normal_sd_lpdf(pooled_sd_raw);
  }

  // The recording of a pup.
  vector[by_days] days_exponent = log1p_exp(exponent_raw);
  vector[missed_pups] log_r = -2 * log(recording_scale(recording_raw)) - sum(days_exponent) * log(4);

  vector[n_class_rate] class_difference
      = class_differences(first_difference_raw, later_difference_raw, class_difference_sd);
}
model {
  vector[n_empty] jump = empty_cell_logit - sighting_logit[empty_cell];
  vector[n_separate] separate_logit = sighting_logit + append_row(0, jump)[place_among_empty];
  vector[has_classes + 2 * n_class_rate] of_classes
      = append_row(class_share_logit,
                   class_shifts(class_difference, sum(inv_logit(class_share_logit))));
  // In the order of pakake.tag_resight._process.parameters.Vector.
  vector[n_mixed + n_sighting + missed_pups + by_days + n_probability + n_shift
         + has_classes + 2 * n_class_rate] parameter
      = append_row(append_row(append_row(rate_effect, coefficient),
                              append_row(separate_logit, pooled_logit)),
                   append_row(append_row(log_r, days_exponent),
                              append_row(append_row(probability_logit, shift), of_classes)));
  #include likelihood/target.stan

  target += log_prior_random;
  target += logit_betas_lpdf(coefficient[beta_term] | level_prior_a, level_prior_b);
  coefficient[normal_term] ~ normal(fixed_prior_mean[normal_term], fixed_prior_sd);
  target += -0.5 * dot_self((coefficient[contrast_first] - coefficient[contrast_second]) / contrast_sd);
  rate_effect ~ normal(0, effect_sd);
  target += half_normal_sd_lpdf(knot_sd_raw) + uniform_sd_lpdf(year_sd_raw | year_sd_max);
  target += logit_beta_lpdf(separate_logit | sighting_prior[1], sighting_prior[2])
            + log_jump_slope(jump);
  if (missed_pups) {
    target += recording_lpdf(recording_raw | log_r, recorded_prior);
    days_exponent ~ normal(exponent_prior[1], exponent_prior[2]);
    target += sum(log_inv_logit(exponent_raw));
  }
  target += logit_betas_lpdf(probability_logit | probability_a, probability_b);
  shift ~ normal(0, shift_sd);
  if (has_classes) {
    target += logit_beta_lpdf(class_share_logit | class_share_prior[1], class_share_prior[2])
              + half_normal_sd_lpdf(first_difference_raw) - 0.5 * dot_self(later_difference_raw);
  }
}
