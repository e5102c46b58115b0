// Histories, a pup census, tag counts at age and a covariate of pup survival, in one model.
// reports/integrated.html has the equations, which follow Edwards and Roberts (2021).
functions {
  #include functions/sum_product.stan
  #include functions/priors.stan

  /** Shares that sum to 1. Each logit is of the part that one takes of what is left. */
  vector shares(vector logits) {
    return append_row(inv_logit(logits), 1) .* exp(cumulative_sum(append_row(0, -log1p_exp(logits))));
  }
}
data {
  #include functions/graph_data.stan
  int<lower=2> n_season;
  int<lower=0, upper=1> varies;               // whether pup survival varies by season
  int<lower=0, upper=varies> free_sd;         // whether its SD is estimated, with no covariate
  vector<lower=0>[n_season] pup_information;  // a rough guess, which bears only on speed
  real<lower=0> sigma;
  int<lower=0, upper=1> finds_dead;           // whether finding a dead pup is modelled
  int<lower=0, upper=1> overdispersed;        // whether the census varies more than a Poisson count
  int<lower=0, upper=1> printed_tag_form;
  real<lower=0, upper=1> female_share;
  int<lower=1, upper=n_season> census_start;
  int<lower=1> n_census;
  array[n_census] int<lower=1> census_season; // counted from census_start
  vector<lower=0>[n_census] census;
  int<lower=0> n_covariate;
  array[n_covariate] int<lower=1, upper=n_season> covariate_season;
  vector[n_covariate] covariate;              // standardised
  array[3] vector[8] tag_counts;              // two, one and no tags, at ages 1 to 8+
  array[2] vector[8] tag_counts_given_a_tag;  // of animals that are never seen with none
}
transformed data {
  int n_modelled = n_season - census_start + 1;
  int n_regression = n_covariate > 0;
  real initial_unit = fmax(census[1], 1) / 7;        // small, for the reason that increasing() gives
  vector[18] years = linspaced_vector(18, 0, 17);
  matrix[8, 18] to_age_class = rep_matrix(0, 8, 18);   // 8+ is the mean of ages 8 to 18
  for (age in 1:18) {
    to_age_class[min(age, 8), age] = age < 8 ? 1.0 : 1.0 / 11;
  }
  array[5] int non_breeding_state = {5, 7, 9, 11, 13};
  array[5] int breeding_state = {6, 8, 10, 12, 14};
  array[14] int by_age = {1, 2, 3, 4, 5, 10, 6, 11, 7, 12, 8, 13, 9, 14};
  vector[8] later_ages = [4, 3, 2, 1, 4, 3, 2, 1]';
}
parameters {
  vector[3] survival_raw;                     // mortality of mature, immature and pups: increasing
  vector[varies * n_season] pup_survival_raw;
  vector[free_sd] pup_sd_raw;
  vector[finds_dead * (1 + varies)] finding_raw;   // the mean logit of finding a dead pup, and its SD
  vector[finds_dead * varies * n_season] finding_noise;
  vector[overdispersed] census_raw;
  vector[5] breeding_raw;                     // ages 4 to 8+: increasing
  vector[3] return_raw;                       // immature, non-breeders and breeders: increasing
  vector[5] chance_logit;                     // status recorded (2), chip read, tag loss (2)
  vector[6] initial_raw;                      // ages 0 to 3, and then all non-breeders and all breeders
  vector[8] initial_share_logit;              // how each of those two totals is split among five ages
  vector[3 * n_regression] regression_raw;
}
transformed parameters {
  // The data pin mature survival best, so the others are measured from it.
  vector[3] mortality_logit = increasing(survival_raw);
  real mature_survival = inv_logit(-mortality_logit[1]);
  real immature_survival = inv_logit(-mortality_logit[2]);
  real mean_pup_logit = -mortality_logit[3];
  real mean_pup_survival = inv_logit(mean_pup_logit);
  vector[free_sd] pup_survival_sd = 0.25 * sigma * log1p_exp(pup_sd_raw);
  vector[n_season] pup_survival_logit = rep_vector(mean_pup_logit, n_season);
  vector[free_sd * n_season] shrink;          // centres each cohort as far as the data inform it
  if (free_sd) {
    shrink = inv_sqrt(1 + pup_information * square(pup_survival_sd[1]));
    pup_survival_logit += pup_survival_sd[1] * shrink .* pup_survival_raw;
  } else if (varies) {
    pup_survival_logit = pup_survival_raw;
  }
  vector[n_season] pup_survival = inv_logit(pup_survival_logit);
  vector[finds_dead] mean_found_dead = inv_logit(head(finding_raw, finds_dead));
  vector[finds_dead * varies] found_dead_sd = 0.25 * log1p_exp(tail(finding_raw, finds_dead * varies));
  vector[finds_dead * n_season] found_dead;
  if (finds_dead && varies) {
    found_dead = inv_logit(finding_raw[1] + found_dead_sd[1] * finding_noise);
  } else if (finds_dead) {
    found_dead = rep_vector(mean_found_dead[1], n_season);
  }
  vector[overdispersed] census_cv = 0.02 * log1p_exp(census_raw);
  vector[5] breeding = inv_logit(increasing(breeding_raw));
  vector[3] returning = inv_logit(increasing(return_raw));
  vector[2] status_recorded = inv_logit(chance_logit[1:2]);
  real chip_read = inv_logit(chance_logit[3]);
  real first_year_tag_loss = inv_logit(chance_logit[4]);
  real tag_loss = inv_logit(chance_logit[5]);
  // The census pins the totals of adults, but hardly their ages, so the two are sampled apart.
  vector[6] initial_totals = initial_unit * log1p_exp(initial_raw);
  vector[14] initial_females
      = append_row(initial_totals[1:4],
                   append_row(initial_totals[5] * shares(initial_share_logit[1:4]),
                              initial_totals[6] * shares(initial_share_logit[5:8])))[by_age];
  vector[n_regression] covariate_intercept = head(regression_raw, n_regression);
  vector[n_regression] covariate_slope = segment(append_row(regression_raw, 0), n_regression + 1, n_regression);
  vector[n_regression] tau = inv_logit(tail(regression_raw, n_regression));
}
model {
  // Tags at age, with each tag lost independently.
  vector[18] kept = (1 - first_year_tag_loss) * exp(years * log1m(tag_loss));
  vector[8] two = to_age_class * square(kept);
  vector[8] one;
  if (printed_tag_form) {
    one = to_age_class * (2 * first_year_tag_loss * kept
                          + 2 * tag_loss / (1 - tag_loss) * years .* square(kept));
  } else {
    one = to_age_class * (2 * kept .* (1 - kept));
  }
  target += dot_product(tag_counts[1] + tag_counts_given_a_tag[1], log(two))
            + dot_product(tag_counts[2] + tag_counts_given_a_tag[2], log(one))
            + dot_product(tag_counts[3], log1m(two + one))
            - dot_product(tag_counts_given_a_tag[1] + tag_counts_given_a_tag[2], log(two + one));

  // Histories. The order of the table is that of pakake.integrated.stan_data.
  vector[n_season + 2] survival = append_row(pup_survival, [immature_survival, mature_survival]');
  vector[8] immature = append_row(rep_vector(returning[1], 3), rep_vector(0, 5));
  vector[8] resting = append_row(rep_vector(0, 3), returning[2] * (1 - breeding));
  vector[8] pupping = append_row(rep_vector(0, 3), returning[3] * breeding);
  vector[8] ashore = immature + resting + pupping;
  vector[24] identified = append_row(append_row(two + one, rep_vector(chip_read, 8)), rep_vector(1, 8));
  vector[24] missed = 1 - identified .* append_row(append_row(ashore, ashore), ashore);
  vector[32] present
      = append_row(append_row(status_recorded[1] * resting, status_recorded[2] * pupping),
                   append_row((1 - status_recorded[1]) * resting + (1 - status_recorded[2]) * pupping,
                              immature));
  vector[2 * finds_dead * n_season] finding = append_row(found_dead, 1 - found_dead);
  target += sum_product(append_row(append_row(append_row(1, survival), 1 - survival),
                                   append_row(append_row(identified, missed), append_row(present, finding))),
                        n_node, block_nodes, block_edges, edge_left, edge_right, root, root_count);

  // Numbers at age from the first census on, and the pups that they produce.
  vector[8] older_survival = append_row(rep_vector(immature_survival, 3), rep_vector(mature_survival, 5));
  vector[8] fecundity = append_row(rep_vector(0, 3), female_share * breeding);
  vector[8] older = append_row(initial_females[2:4],
                               initial_females[non_breeding_state] + initial_females[breeding_state]);
  real pups = initial_females[1];
  vector[n_modelled] expected;
  expected[1] = female_share * sum(initial_females[breeding_state]);
  target += normal_lpdf(pups | expected[1], sqrt(expected[1]));
  for (t in 2:n_modelled) {
    vector[8] survivors = older .* older_survival;
    older = append_row(append_row(pups * pup_survival[census_start + t - 2], survivors[1:6]),
                       survivors[7] + survivors[8]);
    pups = dot_product(fecundity, older);
    expected[t] = pups;
  }
  vector[n_census] counted = expected[census_season];
  target += normal_lpdf(census | counted, sqrt(counted + square(sum(census_cv) * counted)));

  // Pup survival by season, and the covariate as a noisy index of it.
  if (n_regression) {
    pup_survival_raw ~ normal(mean_pup_logit, sigma * sqrt(tau[1]));
    target += normal_lpdf(covariate | covariate_intercept[1]
                                      + covariate_slope[1] * pup_survival_logit[covariate_season],
                                      sigma * sqrt(1 - tau[1]));
    target += -0.5 * dot_self(regression_raw[1:2]) + logit_beta_lpdf(regression_raw[3:3] | 1, 1);
  } else if (free_sd) {
    target += sum(log(shrink)) - 0.5 * dot_self(shrink .* pup_survival_raw);
  } else if (varies) {
    pup_survival_raw ~ normal(mean_pup_logit, sigma);
  }

  // The three SDs are half-normal; the last term is the Jacobian of their transforms.
  target += -0.5 * dot_self(append_row(append_row(pup_survival_sd / sigma, found_dead_sd), census_cv / 0.5))
            + sum(log_inv_logit(append_row(append_row(pup_sd_raw, tail(finding_raw, finds_dead * varies)), census_raw)));
  target += logit_beta_lpdf(head(finding_raw, finds_dead) | 1, 1) - 0.5 * dot_self(finding_noise);

  target += increasing_std_normal_lpdf(survival_raw) + increasing_std_normal_lpdf(breeding_raw)
            + increasing_std_normal_lpdf(return_raw);
  target += -0.5 * dot_self(chance_logit[1:2]) + logit_beta_lpdf(chance_logit[3:5] | 1, 1);
  // Flat priors on the initial total and on its 14 shares, with the Jacobian.
  target += sum(log_inv_logit(initial_raw)) + 4 * sum(log(initial_totals[5:6]))
            + logit_betas_lpdf(initial_share_logit | rep_vector(1, 8), later_ages)
            - 13 * log(sum(initial_totals));
}
