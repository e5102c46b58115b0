/**
 * The roots of a graph that pakake.kernel.graph has compiled.
 *
 * The first nodes are the entries of `table`. Every later node is a sum, over its edges, of the
 * product of two earlier nodes. Nodes come in blocks with equal numbers of edges, and no node
 * depends on its own block.
 */
vector root_values(vector table, int n_node, array[] int block_nodes, array[] int block_edges,
                   array[] int edge_left, array[] int edge_right, array[] int root) {
  vector[n_node] node = append_row(table, rep_vector(0, n_node - rows(table)));
  int nodes_done = rows(table);
  int edges_done = 0;
  for (b in 1:size(block_nodes)) {
    int n = block_nodes[b];
    int k = block_edges[b];
    vector[n * k] left = node[segment(edge_left, edges_done + 1, n * k)];
    vector[n * k] right = node[segment(edge_right, edges_done + 1, n * k)];
    if (k == 1) {
      node[(nodes_done + 1):(nodes_done + n)] = left .* right;
    } else {
      node[(nodes_done + 1):(nodes_done + n)]
          = columns_dot_product(to_matrix(left, k, n), to_matrix(right, k, n))';
    }
    nodes_done += n;
    edges_done += n * k;
  }
  return node[root];
}

/** The log likelihood of the graph's histories: that of its roots, each to its count. */
real sum_product(vector table, int n_node, array[] int block_nodes, array[] int block_edges,
                 array[] int edge_left, array[] int edge_right,
                 array[] int root, vector root_count) {
  return dot_product(root_count, log(root_values(table, n_node, block_nodes, block_edges,
                                                 edge_left, edge_right, root)));
}
