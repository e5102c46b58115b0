// Two lifelong classes differ by a shift in the logit of some rates. The first difference is
// positive, which orders the classes. Shifts are measured from the mean over both classes, so the
// model's own terms stay where they are as a class empties.

/** The second class's logit less the first's, for each rate. */
vector class_differences(vector first_raw, vector later_raw, real sd) {
  return sd * append_row(log1p_exp(first_raw), later_raw);
}

/** The first class's shift in each rate, and then the second's. */
vector class_shifts(vector difference, real first_share) {
  return append_row((first_share - 1) * difference, first_share * difference);
}
