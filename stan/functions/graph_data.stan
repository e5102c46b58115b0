// The sum-product graph: see sum_product.stan.
int<lower=1> n_node;
int<lower=0> n_edge;
int<lower=0> n_block;
int<lower=1> n_root;
array[n_block] int<lower=1> block_nodes;
array[n_block] int<lower=1> block_edges;
array[n_edge] int<lower=1, upper=n_node> edge_left;
array[n_edge] int<lower=1, upper=n_node> edge_right;
array[n_root] int<lower=1, upper=n_node> root;
vector<lower=0>[n_root] root_count;
