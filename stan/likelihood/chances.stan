/**
 * x, followed by weighted sums of its elements. The sums come in blocks with equal numbers of
 * terms, and may use the sums of earlier blocks. This is a sparse matrix product, but stanli
 * evaluates it about 20 times faster than csr_matrix_times_vector.
 */
vector with_sums(vector x, array[] int block_rows, array[] int block_width,
                 array[] int index, vector weight) {
  vector[rows(x) + sum(block_rows)] result = append_row(x, rep_vector(0, sum(block_rows)));
  int rows_done = rows(x);
  int terms_done = 0;
  for (b in 1:size(block_rows)) {
    int n = block_rows[b];
    int k = block_width[b];
    vector[n * k] terms = result[segment(index, terms_done + 1, n * k)];
    vector[n * k] weights = segment(weight, terms_done + 1, n * k);
    if (k == 1) {
      result[(rows_done + 1):(rows_done + n)] = terms .* weights;
    } else {
      result[(rows_done + 1):(rows_done + n)]
          = columns_dot_product(to_matrix(terms, k, n), to_matrix(weights, k, n))';
    }
    rows_done += n;
    terms_done += n * k;
  }
  return result;
}

/**
 * The entries that the graph multiplies: 1, the constants, each probability, each complement, and
 * then products of powers of daily probabilities and their complements, given as logs.
 */
vector chance_table(vector constants, vector logits, vector cloglogs, vector log_powers) {
  vector[rows(logits) + rows(cloglogs)] p = append_row(inv_logit(logits), -expm1(-exp(cloglogs)));
  return append_row(append_row(append_row(1, constants), p), append_row(1 - p, exp(log_powers)));
}
