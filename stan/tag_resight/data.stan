// Survival and breeding: a regression on the logit scale. See regression.stan.
int<lower=0> n_rate_effect;                 // of covariates
int<lower=1> n_fixed;                       // age terms, without knots
int<lower=0> n_random;                      // knots, then year effects
int<lower=0> n_knot_sd;
int<lower=0> n_year_sd;
array[n_random] int random_group;
matrix[n_rate_effect + n_fixed + n_random, n_rate_effect + n_fixed + n_random] mixing;
vector[n_rate_effect + n_fixed] fixed_centre;
vector<lower=0>[n_random] random_information;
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
real<lower=0> effect_sd;
real<lower=0> knot_sd_scale;
real<lower=0> year_sd_max;

// The logit of daily sighting in each cell. See sighting.stan.
int<lower=1> n_sighting;
vector<lower=0>[2] sighting_prior;
int<lower=0, upper=n_sighting> n_separate;  // cells with a prior of their own: all, or none
int<lower=0> n_empty;                       // those in which no one was seen
array[n_empty] int empty_cell;
array[n_separate] int place_among_empty;    // from 2; 1 for the other cells
vector[n_empty] empty_cell_threshold;
int<lower=0> n_pooled_level;
int<lower=0> n_pooled_season;
array[n_sighting - n_separate] int pooled_level;
array[n_sighting - n_separate] int pooled_season;
// By column, as JSON has no form for a matrix without columns.
vector[(n_pooled_level + n_pooled_season + n_sighting - n_separate)
       * (n_pooled_level + n_pooled_season + n_sighting - n_separate)] pooled_mixing;
vector[n_pooled_level + n_pooled_season] pooled_centre;
vector<lower=0>[n_sighting - n_separate] pooled_information;
real<lower=0> sighting_season_sd;
real<lower=0> sighting_deviation_scale;

// The recording of a pup. See recording.stan.
int<lower=0, upper=1> missed_pups;
int<lower=0, upper=missed_pups> by_days;    // whether a season has more than one occasion
vector<lower=0>[2] recorded_prior;
vector[2] exponent_prior;

// Hidden classes. See hidden_classes.stan.
int<lower=0> n_class_rate;                  // the rates in which they differ
vector<lower=0>[2] class_share_prior;
real<lower=0> class_difference_sd;

// The parameters that the process declares: probabilities with Beta priors, and normal shifts.
int<lower=0> n_probability;
vector<lower=0>[n_probability] probability_a;
vector<lower=0>[n_probability] probability_b;
int<lower=0> n_shift;
vector<lower=0>[n_shift] shift_sd;
