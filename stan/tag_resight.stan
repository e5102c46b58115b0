// Survival, breeding, tag loss and resighting of marked animals. docs/models.md has the equations.
// Variants differ only in their data, which pakake.tag_resight.stan_data builds.
functions {
  #include functions/sum_product.stan
  #include functions/priors.stan
}
data {
  #include functions/graph_data.stan

  // Survival and breeding: a regression on the logit scale.
  int<lower=1> n_fixed;
  int<lower=n_fixed> n_term;                  // fixed terms, then knots
  int<lower=0> n_random;                      // knots, then year effects
  int<lower=0> n_knot_sd;
  int<lower=0> n_year_sd;
  int<lower=1> n_age_row;
  matrix[n_age_row, n_term] age_design;
  int<lower=1> n_rate;
  array[n_rate] int rate_age_row;
  array[n_rate] int rate_year;                // 1 for no year effect
  array[n_random] int random_group;

  // Effects of covariates: the distinct rows of three design matrices, each given by column.
  int<lower=1> n_rate_row;                    // survival and breeding
  int<lower=0> n_rate_effect;
  vector[n_rate_row * n_rate_effect] rate_design;
  array[n_rate] int rate_effect_row;
  int<lower=1> n_sighting_row;
  int<lower=0> n_sighting_effect;
  vector[n_sighting_row * n_sighting_effect] sighting_design;
  int<lower=1> n_recording_row;               // the recording of a pup
  int<lower=0> n_recording_effect;
  vector[n_recording_row * n_recording_effect] recording_design;

  // A change of variables for the regression: see pakake.tag_resight.geometry.
  matrix[n_rate_effect + n_fixed + n_random, n_rate_effect + n_fixed + n_random] mixing;
  vector[n_rate_effect + n_fixed] fixed_centre;
  vector<lower=0>[n_random] random_information;

  // Sighting. Cells with two tags come last, and follow the first n_two_tag cells.
  int<lower=1> n_sighting;
  int<lower=0> n_two_tag;
  int<lower=0> n_availability;
  int<lower=0> n_empty;                       // cells in which no one was seen
  array[n_empty] int empty_cell;
  array[n_sighting] int place_among_empty;    // from 2; 1 for the other cells
  vector[n_empty] empty_knee;                 // where each steps over its valley
  int<lower=0> n_shifted;                     // further cells, shifted by effects or by memory
  array[n_shifted] int shifted_cell;
  array[n_shifted] int shifted_effect_row;
  vector[n_shifted] shifted_sign;             // 1 if seen last season, -1 if not, or 0
  vector[n_sighting + n_two_tag + n_shifted] days_seen;   // summed over seasons in which she was seen
  vector[n_sighting + n_two_tag + n_shifted] days_missed;
  real log_binomial_coefficients;
  int<lower=0> n_miss;                        // ways to go unseen for a season
  array[n_miss] int miss_cell;
  array[n_miss] int miss_availability;        // 1 for always available
  vector[n_miss] miss_effort;
  int<lower=0> n_ratio;                       // seen, with tags not counted: one cell against another
  array[n_ratio] int ratio_cell;
  array[n_ratio] int ratio_reference;
  vector[n_ratio] ratio_days;
  vector[n_ratio] ratio_effort;

  // Pooled sighting: each cell's logit is its level, its season's effect and a deviation.
  int<lower=0, upper=n_sighting> n_separate;  // cells with a prior of their own: all, or none
  int<lower=0> n_pooled_level;
  int<lower=0> n_pooled_season;
  array[n_sighting - n_separate] int pooled_level;
  array[n_sighting - n_separate] int pooled_season;
  // A change of variables like the regression's. The matrix is given by column.
  vector[(n_pooled_level + n_pooled_season + n_sighting - n_separate)
         * (n_pooled_level + n_pooled_season + n_sighting - n_separate)] pooled_mixing;
  vector[n_pooled_level + n_pooled_season] pooled_centre;
  vector<lower=0>[n_sighting - n_separate] pooled_information;

  // Tags.
  int<lower=0, upper=1> tag_loss;
  int<lower=0, upper=3> n_tag_rate;           // 3 if free, 1 if each tag is lost independently
  int<lower=0> n_release;                     // kinds of release with tags not counted
  vector[n_release] release_can_be_untagged;

  // Presence memory.
  int<lower=0, upper=1> has_memory;
  int<lower=0> n_presence;
  array[n_presence] int presence_class;
  vector[n_presence] presence_sign;           // 1 if present last season, -1 if not, or 0

  // Missed pups.
  int<lower=0, upper=1> missed_pups;
  int<lower=0, upper=missed_pups> by_days;    // whether a season has more than one occasion
  int<lower=0> n_recorded;                    // ways in which a breeder is seen
  vector[n_recorded] recorded_log_days;
  array[n_recorded] int recorded_effect_row;
  int<lower=0> n_weight;                      // ways in which an adult is released without a pup
  vector[n_weight] weight_log_days;

  // Priors.
  int<lower=0, upper=n_fixed> n_beta;         // levels whose rate has a Beta prior
  array[n_fixed] int fixed_by_prior;          // those levels first
  vector<lower=0>[n_beta] level_prior_a;
  vector<lower=0>[n_beta] level_prior_b;
  int<lower=0> n_contrast;                    // pairs of levels whose difference has a prior too
  array[n_contrast] int contrast_first;
  array[n_contrast] int contrast_second;
  real<lower=0> contrast_sd;
  vector[n_fixed] fixed_prior_mean;
  real<lower=0> fixed_prior_sd;
  real<lower=0> knot_sd_scale;
  real<lower=0> year_sd_max;
  vector<lower=0>[2] sighting_prior;
  real<lower=0> sighting_season_sd;
  real<lower=0> sighting_deviation_scale;
  vector<lower=0>[2] availability_prior;
  vector<lower=0>[2] one_tag_prior;
  vector<lower=0>[3] two_tags_prior;
  real<lower=0> log_odds_ratio_sd;
  real<lower=0> effect_sd;
  real<lower=0> memory_sd;
  vector<lower=0>[2] recorded_prior;
  vector[2] exponent_prior;
}
transformed data {
  int n_knot = n_term - n_fixed;
  array[n_beta] int beta_term = fixed_by_prior[1:n_beta];
  array[n_fixed - n_beta] int normal_term = fixed_by_prior[(n_beta + 1):n_fixed];
  int n_mixed = n_rate_effect + n_fixed + n_random;
  int n_cell = n_sighting + n_two_tag + n_shifted;
  vector[n_mixed] centre = append_row(fixed_centre, rep_vector(0, n_random));
  matrix[n_rate_row, n_rate_effect] rate_matrix = to_matrix(rate_design, n_rate_row, n_rate_effect);
  matrix[n_sighting_row, n_sighting_effect] sighting_matrix
      = to_matrix(sighting_design, n_sighting_row, n_sighting_effect);
  matrix[n_recording_row, n_recording_effect] recording_matrix
      = to_matrix(recording_design, n_recording_row, n_recording_effect);
  int n_pooled = n_sighting - n_separate;
  int n_pooled_fixed = n_pooled_level + n_pooled_season;
  matrix[n_pooled_fixed + n_pooled, n_pooled_fixed + n_pooled] pooled_matrix
      = to_matrix(pooled_mixing, n_pooled_fixed + n_pooled, n_pooled_fixed + n_pooled);
  real year_sd_unit = fmin(0.25, year_sd_max / 4);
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
  vector[n_two_tag > 0] log_odds_ratio;
  vector[n_availability] availability_logit;
  vector[n_tag_rate] tag_logit;               // 1 to 0; 2 to 0; 2 to 1, given not to 0
  vector[2 * n_release] release_logit;        // no tags; then one tag, given some
  vector[n_sighting_effect] sighting_effect;
  vector[n_recording_effect] recording_effect;
  vector[has_memory] memory;
  vector[missed_pups] recording_raw;
  vector[by_days] exponent_raw;
  vector[(n_weight > 0) * (1 + by_days)] weight_raw;   // a line in log days, on the logit scale
}
transformed parameters {
  // SDs grow linearly with their raw values, which keeps large SDs from causing divergences.
  vector[n_knot_sd] knot_sd = knot_sd_scale * log1p_exp(knot_sd_raw);
  vector[n_year_sd] year_sd = -year_sd_max * expm1(-year_sd_unit / year_sd_max * log1p_exp(year_sd_raw));
  // An empty cell has two modes: p is low, or no animal was there. Stepping quickly over the
  // valley between them lets chains cross it, and leaves the posterior as it is.
  vector[n_empty] empty_cell_logit
      = sighting_logit[empty_cell] + 4 * inv_logit((sighting_logit[empty_cell] - empty_knee) / 0.5);
  vector[by_days] days_exponent = log1p_exp(exponent_raw);
  // Where few pups are missed, r and b have two modes: a narrow ridge and a wide plateau. On this
  // scale, which is (r 4^b)^(-1/2), the two are about as wide, and chains pass between them.
  vector[missed_pups] recording_scale = 0.05 * log1p_exp(16 + recording_raw);
  vector[missed_pups] log_r = -2 * log(recording_scale) - sum(days_exponent) * log(4);
  vector[missed_pups] recording_logit = exp(log_r) + log1m_exp(-exp(log_r));   // of 1 - exp(-r)
  vector[n_pooled > 0] sighting_deviation_sd = sighting_deviation_scale * log1p_exp(pooled_sd_raw);
  vector[n_pooled] pooled_logit;
  real log_prior_pooled = 0;
  if (n_pooled > 0) {
    vector[n_pooled] shrink = inv_sqrt(1 + pooled_information * square(sighting_deviation_sd[1]));
    vector[n_pooled_fixed + n_pooled] mixed
        = append_row(pooled_centre, rep_vector(0, n_pooled))
          + pooled_matrix * append_row(pooled_fixed_raw,
                                       sighting_deviation_sd[1] * shrink .* pooled_deviation_raw);
    vector[n_pooled_level] level = head(mixed, n_pooled_level);
    vector[n_pooled_season] season = segment(mixed, n_pooled_level + 1, n_pooled_season);
    vector[n_pooled] deviation = tail(mixed, n_pooled);
    pooled_logit = level[pooled_level] + season[pooled_season] + deviation;
    log_prior_pooled
        = logit_beta_lpdf(level | sighting_prior[1], sighting_prior[2])
          - 0.5 * dot_self(season / sighting_season_sd)
          + sum(log(shrink)) - 0.5 * dot_self(deviation / sighting_deviation_sd[1])
          - 0.5 * dot_self(log1p_exp(pooled_sd_raw)) + sum(log_inv_logit(pooled_sd_raw));
  }
  vector[n_rate_effect] rate_effect;
  vector[n_fixed + n_random] coefficient;     // fixed terms, knots, year effects
  real log_prior_random = 0;
  {
    vector[n_mixed] mixed;
    if (n_random > 0) {
      vector[n_random] random_sd = append_row(knot_sd, year_sd)[random_group];
      vector[n_random] shrink = inv_sqrt(1 + random_information .* square(random_sd));
      mixed = centre + mixing * append_row(fixed_raw, random_sd .* shrink .* random_raw);
      // Each is Normal(0, its SD). The SD's term of that density cancels with the Jacobian.
      log_prior_random = sum(log(shrink)) - 0.5 * dot_self(tail(mixed, n_random) ./ random_sd);
    } else {
      mixed = centre + mixing * fixed_raw;
    }
    rate_effect = head(mixed, n_rate_effect);
    coefficient = tail(mixed, n_fixed + n_random);
  }
}
model {
  vector[n_age_row] age_term = age_design * coefficient[1:n_term];
  vector[1 + n_random - n_knot] year_effect
      = append_row(0, coefficient[(n_term + 1):(n_fixed + n_random)]);
  vector[n_rate] rate_logit = age_term[rate_age_row] + year_effect[rate_year];
  if (n_rate_effect > 0) {
    rate_logit += (rate_matrix * rate_effect)[rate_effect_row];
  }
  vector[n_rate] rate = inv_logit(rate_logit);

  vector[n_sighting] free_logit
      = append_row(sighting_logit, pooled_logit)
        + append_row(0, empty_cell_logit - sighting_logit[empty_cell])[place_among_empty];
  vector[n_empty] jump = empty_cell_logit - sighting_logit[empty_cell];
  target += sum(log1p(jump .* (1 - jump / 4) / 0.5));   // its Jacobian
  vector[n_sighting + n_two_tag] plain_logit
      = append_row(free_logit, free_logit[1:n_two_tag] + sum(log_odds_ratio));
  vector[n_shifted] shifted_logit = plain_logit[shifted_cell] + 0.5 * sum(memory) * shifted_sign;
  if (n_sighting_effect > 0) {
    shifted_logit += (sighting_matrix * sighting_effect)[shifted_effect_row];
  }
  vector[n_cell] cell_logit = append_row(plain_logit, shifted_logit);
  vector[n_cell] log_unseen = -log1p_exp(cell_logit);
  vector[n_availability] availability = inv_logit(availability_logit);
  vector[n_miss] available = append_row(1, availability)[miss_availability];
  vector[n_miss] miss = 1 - available + available .* exp(miss_effort .* log_unseen[miss_cell]);
  vector[n_ratio] ratio
      = exp(ratio_days .* (cell_logit[ratio_cell] - cell_logit[ratio_reference])
            + ratio_effort .* (log_unseen[ratio_cell] - log_unseen[ratio_reference]));

  vector[5 * tag_loss] tag_change;            // 1 to 0 and 1; 2 to 0, 1 and 2
  if (n_tag_rate == 1) {
    real lost = inv_logit(tag_logit[1]);
    tag_change = [lost, 1 - lost, square(lost), 2 * lost * (1 - lost), square(1 - lost)]';
    target += logit_beta_lpdf(tag_logit | one_tag_prior[1], one_tag_prior[2]);
  } else if (tag_loss) {
    vector[3] lost = inv_logit(tag_logit);
    tag_change = [lost[1], 1 - lost[1],
                  lost[2], (1 - lost[2]) * lost[3], (1 - lost[2]) * (1 - lost[3])]';
    // The last two lines are the Dirichlet prior, as a broken stick.
    target += logit_beta_lpdf(tag_logit[1:1] | one_tag_prior[1], one_tag_prior[2]);
    target += logit_beta_lpdf(tag_logit[2:2] | two_tags_prior[1], sum(two_tags_prior[2:3]));
    target += logit_beta_lpdf(tag_logit[3:3] | two_tags_prior[2], two_tags_prior[3]);
  }
  vector[3 * n_release] release_tags;         // 0, 1 and 2
  if (n_release > 0) {
    vector[n_release] none = release_can_be_untagged .* inv_logit(release_logit[1:n_release]);
    vector[n_release] one = (1 - none) .* inv_logit(release_logit[(n_release + 1):(2 * n_release)]);
    release_tags = append_row(append_row(none, one), 1 - none - one);
    target += logit_beta_lpdf(release_logit | 1, 1);
  }

  vector[n_presence] presence
      = inv_logit(availability_logit[presence_class] + 0.5 * sum(memory) * presence_sign);
  vector[n_recorded] recorded;
  if (missed_pups) {
    vector[n_recorded] log_rate = log_r[1] + sum(days_exponent) * recorded_log_days;
    if (n_recording_effect > 0) {
      log_rate += (recording_matrix * recording_effect)[recorded_effect_row];
    }
    recorded = -expm1(-exp(log_rate));
    // A Beta prior on 1 - exp(-r), and the Jacobian from there to recording_raw.
    target += sum((recorded_prior[1] - 1) * log1m_exp(-exp(log_r)) - recorded_prior[2] * exp(log_r)
                  + log_r - log(recording_scale) + log_inv_logit(16 + recording_raw));
    days_exponent ~ normal(exponent_prior[1], exponent_prior[2]);
    target += sum(log_inv_logit(exponent_raw));
  }
  vector[n_weight] weight;
  if (n_weight > 0) {
    weight = inv_logit(weight_raw[1] + sum(tail(weight_raw, by_days)) * weight_log_days);
    target += logit_beta_lpdf(weight_raw[1:1] | 1, 1) - 0.5 * dot_self(tail(weight_raw, by_days));
  }
  vector[n_presence + n_recorded + n_weight] chance = append_row(append_row(presence, recorded), weight);

  // The order of the table is that of pakake.tag_resight.table.
  target += sum_product(append_row(append_row(append_row(append_row(1, tag_change),
                                                         append_row(release_tags, availability)),
                                              append_row(rate, 1 - rate)),
                                   append_row(append_row(miss, ratio), append_row(chance, 1 - chance))),
                        n_node, block_nodes, block_edges, edge_left, edge_right, root, root_count);
  target += dot_product(days_seen, cell_logit) + dot_product(days_seen + days_missed, log_unseen)
            + log_binomial_coefficients;

  target += sum(level_prior_a .* coefficient[beta_term]
                - (level_prior_a + level_prior_b) .* log1p_exp(coefficient[beta_term]));
  coefficient[normal_term] ~ normal(fixed_prior_mean[normal_term], fixed_prior_sd);
  target += -0.5 * dot_self((coefficient[contrast_first] - coefficient[contrast_second]) / contrast_sd);
  target += log_prior_random;
  // The SDs are half-normal and uniform; the other terms are the Jacobians of their transforms.
  target += -0.5 * dot_self(knot_sd / knot_sd_scale) + sum(log_inv_logit(knot_sd_raw));
  target += sum(log_inv_logit(year_sd_raw)) - year_sd_unit / year_sd_max * sum(log1p_exp(year_sd_raw));
  if (n_pooled > 0) {
    target += log_prior_pooled;
  } else {
    target += sighting_prior[1] * sum(free_logit) + sum(sighting_prior) * sum(log_unseen[1:n_sighting]);
  }
  target += logit_beta_lpdf(availability_logit | availability_prior[1], availability_prior[2]);
  log_odds_ratio ~ normal(0, log_odds_ratio_sd);
  append_row(append_row(rate_effect, sighting_effect), recording_effect) ~ normal(0, effect_sd);
  memory ~ normal(0, memory_sd);
}
