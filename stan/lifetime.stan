// Sighting and recruitment of animals marked as pups, with lifetime and recruitment age summed
// out. docs/lifetime.md has the equations.
functions {
  #include functions/sum_product.stan
  #include functions/priors.stan
}
data {
  #include functions/graph_data.stan
  int<lower=3> n_age;                         // ages from 0
  vector<lower=0, upper=1>[n_age] survival;   // to the next age, under the prior for lifetime
  int<lower=0, upper=1> pupping;              // whether anyone is recorded with a pup
  int<lower=0, upper=pupping> constrained;    // whether she must recruit before she dies
  matrix[n_age, n_age] recruits_in_time;      // by age reached and recruitment age
}
transformed data {
  vector[n_age - 2] log_age = log(linspaced_vector(n_age - 2, 1, n_age - 2));
}
parameters {
  vector[1] sighting_logit;
  vector[3 * pupping] recruitment_raw;        // share seen with a pup; log age's mean and log SD
}
transformed parameters {
  real sighting = inv_logit(sighting_logit[1]);
  vector[pupping] seen_with_pup;
  vector[pupping] recruitment_log_mean;
  vector[pupping] recruitment_log_sd;
  if (pupping) {
    seen_with_pup[1] = sighting * inv_logit(recruitment_raw[1]);
    recruitment_log_mean[1] = recruitment_raw[2];
    recruitment_log_sd[1] = exp(recruitment_raw[3]);
  }
}
model {
  vector[n_age] waits = rep_vector(1, n_age);
  vector[n_age] dies_young = rep_vector(1, n_age);
  vector[n_age] outlives_study = rep_vector(1, n_age);
  real with_pup = sum(seen_with_pup);
  if (pupping) {
    // The chance of being unrecruited at each age. The tiny term keeps its ratios finite.
    vector[n_age - 2] z = (log_age - recruitment_log_mean[1]) / recruitment_log_sd[1];
    vector[n_age] young = append_row(append_row(1, 0.5 * erfc(z / sqrt2()) + 1e-100), 1e-100);
    waits = append_row(tail(young, n_age - 1), 0) ./ young;
    if (constrained) {
      dies_young = 0.5 * (1 - waits);
      outlives_study = recruits_in_time * (append_row(1, head(young, n_age - 1)) - young) ./ young;
    }
    // Beta(1.5, 4.5), cut off at `sighting`; then the Jacobian.
    target += 0.5 * log(with_pup) + 3.5 * log1m(with_pup);
    target += log(sighting) + logit_beta_lpdf(recruitment_raw[1:1] | 1, 1);
    recruitment_raw[2] ~ normal(1.6, 0.25);
    // The variance is InverseGamma(3, 1).
    target += -6 * recruitment_raw[3] - exp(-2 * recruitment_raw[3]);
  }
  target += logit_beta_lpdf(sighting_logit | 2, 2);

  // The order of the table is that of pakake.lifetime.stan_data.
  target += sum_product(append_row(append_row(append_row(append_row(1, survival), 1 - survival),
                                              append_row(1 - waits, waits)),
                                   append_row(append_row(dies_young, outlives_study),
                                              [sighting, 1 - sighting, with_pup, sighting - with_pup]')),
                        n_node, block_nodes, block_edges, edge_left, edge_right, root, root_count);
}
