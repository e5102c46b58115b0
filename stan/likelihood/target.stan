// Adds the log likelihood, given a vector called `parameter`. All that it knows of the model is in
// its data: see pakake.tag_resight._process.stan_graph.
vector[rows(parameter) + sum(linear_block_rows)] linear
    = with_sums(parameter, linear_block_rows, linear_block_width, linear_index, linear_weight);
vector[n_daily] daily_logit = linear[daily_predictor];
vector[n_daily] log_daily_miss = -log1p_exp(daily_logit);
vector[sum(power_block_rows)] log_powers
    = tail(with_sums(append_row(daily_logit, log_daily_miss), power_block_rows, power_block_width,
                     power_index, power_weight),
           sum(power_block_rows));
vector[n_root] root_value
    = root_values(chance_table(constants, linear[logit_predictor], linear[cloglog_predictor],
                               log_powers),
                  n_node, block_nodes, block_edges, edge_left, edge_right, root);
if (n_mixture == 0) {
  target += dot_product(root_count, log(root_value));
} else {
  // The counts are those of the first of two classes, and log(L1 + L2) = log L1 + log(1 + L2 / L1).
  // A history may be all but impossible in one class, so nothing is let underflow to 0.
  vector[n_root] log_root = log(root_value + 1e-300);
  vector[n_mixture] log_ratio
      = tail(with_sums(append_row(log_root, append_row(daily_logit, log_daily_miss)),
                       mixture_block_rows, mixture_block_width, mixture_index, mixture_weight),
             n_mixture);
  target += dot_product(root_count, log_root) + dot_product(mixture_count, log1p_exp(log_ratio));
}
target += dot_product(days_seen, daily_logit) + dot_product(days_seen + days_missed, log_daily_miss)
          + log_binomial_coefficients;
