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
target += sum_product(chance_table(constants, linear[logit_predictor], linear[cloglog_predictor],
                                   log_powers),
                      n_node, block_nodes, block_edges, edge_left, edge_right, root, root_count);
target += dot_product(days_seen, daily_logit) + dot_product(days_seen + days_missed, log_daily_miss)
          + log_binomial_coefficients;
