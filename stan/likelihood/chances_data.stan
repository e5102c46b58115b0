// The table of chances that the graph multiplies: see chances.stan.
int<lower=0> n_linear_block;                // weighted sums of the parameters
int<lower=0> n_linear_term;
array[n_linear_block] int<lower=1> linear_block_rows;
array[n_linear_block] int<lower=1> linear_block_width;
array[n_linear_term] int<lower=1> linear_index;
vector[n_linear_term] linear_weight;
int<lower=0> n_constant;
vector[n_constant] constants;
int<lower=0> n_logit;                       // probabilities, by their link
array[n_logit] int<lower=1> logit_predictor;
int<lower=0> n_cloglog;
array[n_cloglog] int<lower=1> cloglog_predictor;

// Probabilities of success on one day, and the binomial terms that stand outside the graph.
int<lower=0> n_daily;
array[n_daily] int<lower=1> daily_predictor;
vector[n_daily] days_seen;
vector[n_daily] days_missed;
real log_binomial_coefficients;
int<lower=0> n_power_block;                 // weighted sums of their logits and log complements
int<lower=0> n_power_term;
array[n_power_block] int<lower=1> power_block_rows;
array[n_power_block] int<lower=1> power_block_width;
array[n_power_term] int<lower=1> power_index;
vector[n_power_term] power_weight;

// In a mixture of two classes: each history's log likelihood in the second less that in the first,
// as weighted sums of the log roots, the daily logits and their log complements.
int<lower=0> n_mixture;
vector[n_mixture] mixture_count;
int<lower=0> n_mixture_block;
int<lower=0> n_mixture_term;
array[n_mixture_block] int<lower=1> mixture_block_rows;
array[n_mixture_block] int<lower=1> mixture_block_width;
array[n_mixture_term] int<lower=1> mixture_index;
vector[n_mixture_term] mixture_weight;
