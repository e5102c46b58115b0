// Sighting and recruitment of animals marked as pups, with lifetime and recruitment age summed
// out. reports/lifetime.html has the equations.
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
  int<lower=1> n_class;                       // of age, each with its own chance of a sighting
  int<lower=1, upper=n_class> reference;      // the class that `sighting` and `seen_with_pup` are of
  vector[2] sighting_prior;
  vector[2] with_pup_prior;
  vector[2] log_age_mean_prior;
  vector[2] log_age_variance_prior;
}
transformed data {
  vector[n_age - 2] log_age = log(linspaced_vector(n_age - 2, 1, n_age - 2));
}
parameters {
  vector[n_class] sighting_logit;
  vector[3 * pupping] recruitment_raw;        // share seen with a pup; log age's mean and log SD
}
transformed parameters {
  vector[n_class] sighting_by_age = inv_logit(sighting_logit);
  real sighting = sighting_by_age[reference];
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
    // A Beta, cut off at `sighting`; then the Jacobian.
    target += (with_pup_prior[1] - 1) * log(with_pup) + (with_pup_prior[2] - 1) * log1m(with_pup);
    target += log(sighting) + logit_beta_lpdf(recruitment_raw[1:1] | 1, 1);
    recruitment_raw[2] ~ normal(log_age_mean_prior[1], log_age_mean_prior[2]);
    // The variance is inverse gamma.
    target += -2 * log_age_variance_prior[1] * recruitment_raw[3]
              - log_age_variance_prior[2] * exp(-2 * recruitment_raw[3]);
  }
  target += logit_beta_lpdf(sighting_logit | sighting_prior[1], sighting_prior[2]);
  vector[n_class] with_pup_by_age = with_pup / sighting * sighting_by_age;
  vector[4 * n_class] records = append_row(append_row(sighting_by_age, 1 - sighting_by_age),
                                           append_row(with_pup_by_age, sighting_by_age - with_pup_by_age));

  // The order of the table is that of pakake.lifetime.stan_data.
  target += sum_product(append_row(append_row(append_row(append_row(1, survival), 1 - survival),
                                              append_row(1 - waits, waits)),
                                   append_row(append_row(dies_young, outlives_study), records)),
                        n_node, block_nodes, block_edges, edge_left, edge_right, root, root_count);
}
