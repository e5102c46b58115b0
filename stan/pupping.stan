// Pupping rate by age, from counts of observations that are a mixture of breeders' and
// non-breeders'. reports/pupping.html has the equations, which follow Gilbert and Chilvers (2008).
functions {
  #include functions/sum_product.stan
  #include functions/priors.stan

  /** Beta-binomial chances, with each log gamma term computed once for all counts from 0. */
  vector beta_binomial_chances(array[] int signs, array[] int others, array[] int totals,
                               vector counts, vector log_ways, real share, real shape) {
    vector[rows(counts)] of_signs = lgamma(counts + shape * share);
    vector[rows(counts)] of_others = lgamma(counts + shape * (1 - share));
    vector[rows(counts)] of_totals = lgamma(counts + shape);
    return exp(log_ways + of_signs[signs] + of_others[others] - of_totals[totals]
               + (of_totals[1] - of_signs[1] - of_others[1]));
  }
}
data {
  #include functions/graph_data.stan
  int<lower=1> n_age;                         // ages from 0
  int<lower=1> n_cohort;
  int<lower=1> n_survey;
  int<lower=0, upper=1> any_brand;
  vector[n_survey] adults_branded;            // 1 where a branded animal could give birth
  // A setting is a survey for tagged animals, or n_survey more for branded ones.
  int<lower=1> n_cell;                        // non-breeders: a setting and an age
  array[n_cell] int cell_setting;
  array[n_cell] int cell_visibility;          // ages 1-2, then 3 to 20
  int<lower=1> n_resting;                     // non-breeders: a cell and a total count
  array[n_resting] int resting_cell;
  vector[n_resting] resting_total;
  vector[n_resting] resting_log_factorial;
  int<lower=1> n_pupping;                     // breeders: a setting and a total count
  array[n_pupping] int pupping_setting;
  vector[n_pupping] pupping_total;
  vector[n_pupping] pupping_log_factorial;
  int<lower=1> n_share;                       // a total count and its breeder observations
  array[n_share] int share_total;
  array[n_share] int share_breeder;
}
transformed data {
  vector[n_age] age = linspaced_vector(n_age, 0, n_age - 1);
  vector[18] from_3_to_20 = linspaced_vector(18, 0, 1);
  int n_count = max(share_total) + 1;
  vector[n_count] counts = linspaced_vector(n_count, 0, n_count - 1);
  array[n_share] int signs;
  array[n_share] int others;
  array[n_share] int totals;
  vector[n_share] log_ways;
  for (i in 1:n_share) {
    signs[i] = share_breeder[i] + 1;
    others[i] = share_total[i] - share_breeder[i] + 1;
    totals[i] = share_total[i] + 1;
    log_ways[i] = lchoose(share_total[i], share_breeder[i]);
  }
  array[n_resting] int adjustment;
  for (i in 1:n_resting) {
    adjustment[i] = resting_total[i] > 0 ? 1 + resting_cell[i] : 1;
  }
}
parameters {
  vector[6] curve_raw;
  vector[5] mortality_raw;
  vector[n_cohort] first_year_logit;
  vector[4] log_seen;
  vector[n_survey - 1] log_season;
  vector[any_brand] brand_raw;
  vector[4] spread_raw;
  vector[2] share_raw;
  vector[n_survey] birth_logit;
}
transformed parameters {
  real peak_rate = inv_logit(curve_raw[1]);
  real rising_half_age = curve_raw[2];
  real plateau_age = rising_half_age + exp(curve_raw[3]);
  real plateau_width = exp(curve_raw[4]);
  real falling_half_age = plateau_age + plateau_width + exp(curve_raw[5]);
  real non_breeder_factor = inv_logit(curve_raw[6]);

  real least_mortality = inv_logit(mortality_raw[1]);
  real safest_age = 20 * inv_logit(mortality_raw[2] - 2.5);
  real mortality_at_0 = least_mortality + (1 - least_mortality) * inv_logit(mortality_raw[3]);
  real mortality_at_20 = least_mortality + (1 - least_mortality) * inv_logit(mortality_raw[4]);
  real mortality_curvature = exp(mortality_raw[5]);
  vector[n_cohort] first_year_survival = inv_logit(first_year_logit);

  real seen_at_1_and_2 = exp(log_seen[1]);
  real seen_at_3 = exp(log_seen[2]);
  real seen_at_20 = exp(log_seen[3]);
  real seen_if_breeder = exp(log_seen[4]);
  vector[n_survey] season_multiplier = exp(append_row(log_season, 0));
  vector[any_brand] brand_multiplier = 1 + exp(brand_raw);
  vector[2] variance_ratio = 1 + exp(spread_raw[1:2]);
  real share_shape = exp(spread_raw[3]);
  real zero_factor = inv_logit(spread_raw[4]);
  // Non-breeders give fewer signs of a pup than breeders do.
  vector[2] breeder_observation_share = inv_logit(share_raw[2]) * [inv_logit(share_raw[1]), 1]';
  // Bounded so that the chance stays below 1 for branded animals too.
  vector[n_survey] birth_observed = inv_logit(birth_logit) ./ (1 + adults_branded * sum(exp(brand_raw)));
}
model {
  real plateau_end = plateau_age + plateau_width;
  vector[n_age] rising = fmax(plateau_age - age, 0) / (plateau_age - rising_half_age);
  vector[n_age] falling = fmax(age - plateau_end, 0) / (falling_half_age - plateau_end);
  vector[n_age] curve = peak_rate * exp(-log2() * (square(rising) + square(falling)));
  vector[2 * n_age] breeds = append_row(non_breeder_factor * curve, curve);

  // One of the two distances is zero at each age. The tiny term keeps the gradient finite.
  vector[n_age] younger = fmax(safest_age - age, 0) / safest_age;
  vector[n_age] older = fmax(age - safest_age, 0) / (20 - safest_age);
  vector[n_age] rise = (younger * log(mortality_at_0 / least_mortality)
                        + older * log(mortality_at_20 / least_mortality))
                       .* exp((mortality_curvature - 1) * log(younger + older + 1e-30));
  vector[n_cohort + n_age] dies
      = append_row(1 - first_year_survival, exp(fmin(log(least_mortality) + rise, log(0.99))));

  real brand = 1 + sum(exp(brand_raw));
  vector[2 * n_survey] intensity = append_row(season_multiplier, brand * season_multiplier);
  vector[19] visibility = append_row(seen_at_1_and_2, seen_at_3 + (seen_at_20 - seen_at_3) * from_3_to_20);
  vector[n_cell] size0 = intensity[cell_setting] .* visibility[cell_visibility] / (variance_ratio[1] - 1);
  vector[n_cell] log_none0 = -size0 * log(variance_ratio[1]);
  vector[1 + n_cell] adjusted
      = append_row(zero_factor, (1 - zero_factor * exp(log_none0)) ./ (-expm1(log_none0)));
  vector[n_resting] resting
      = adjusted[adjustment]
        .* exp(lgamma(size0[resting_cell] + resting_total) + (log_none0 - lgamma(size0))[resting_cell]
               + resting_total * log1m(1 / variance_ratio[1]) - resting_log_factorial);
  vector[2 * n_survey] size1 = intensity * seen_if_breeder / (variance_ratio[2] - 1);
  vector[n_pupping] pupping
      = exp(lgamma(size1[pupping_setting] + pupping_total)
            - (size1 * log(variance_ratio[2]) + lgamma(size1))[pupping_setting]
            + pupping_total * log1m(1 / variance_ratio[2]) - pupping_log_factorial);
  vector[2 * n_share] shares
      = append_row(beta_binomial_chances(signs, others, totals, counts, log_ways,
                                         breeder_observation_share[1], share_shape),
                   beta_binomial_chances(signs, others, totals, counts, log_ways,
                                         breeder_observation_share[2], share_shape));
  vector[2 * n_survey] birth = append_row(birth_observed, brand * birth_observed);

  // The order of the table is that of pakake.pupping.stan_data.
  target += sum_product(append_row(append_row(append_row(append_row(1, 1 - dies), dies),
                                              append_row(breeds, 1 - breeds)),
                                   append_row(append_row(append_row(resting, pupping), shares),
                                              append_row(birth, 1 - birth))),
                        n_node, block_nodes, block_edges, edge_left, edge_right, root, root_count);

  // Weak priors, which reports/pupping.html lists.
  target += logit_beta_lpdf([curve_raw[1], curve_raw[6], spread_raw[4]]' | 1, 1);
  target += logit_beta_lpdf(append_row(append_row(first_year_logit, birth_logit), share_raw) | 1, 1);
  curve_raw[2:5] ~ normal([5.5, 1, 1, 2]', [2, 0.7, 0.7, 0.7]');
  mortality_raw ~ normal([-3, 1, -1.5, -1, 0.3]', [1, 0.7, 1, 1, 0.4]');
  log_seen ~ normal(1, 2);
  log_season ~ std_normal();
  brand_raw ~ std_normal();
  spread_raw[1:3] ~ normal(2, 1.5);
}
