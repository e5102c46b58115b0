# The dippers of Lebreton et al. (1992), under the models that a MARK user would try first.
data:
  histories: dipper.csv
  season_covariates: flood.csv
  occasions: {first_season: 1981}
models:
  phi_dot_p_dot: &constant {age: constant, year_effects: false, resighting: constant}
  phi_t_p_dot: {<<: *constant, effects: {survival: C(season)}}
  phi_dot_p_t: {<<: *constant, resighting: season}
  phi_t_p_t: {<<: *constant, resighting: season, effects: {survival: C(season)}}
  phi_trend_p_dot: {<<: *constant, effects: {survival: season}}
  phi_flood_p_dot: {<<: *constant, effects: {survival: flood}}
  phi_sex_trend_p_t: {<<: *constant, resighting: season, effects: {survival: sex + season}}
  phi_dot_p_fixed: {<<: *constant, fixed: {sighting: 0.9}}
reports:
  main:
    models:
      [phi_dot_p_dot, phi_t_p_dot, phi_dot_p_t, phi_t_p_t, phi_trend_p_dot, phi_flood_p_dot, phi_sex_trend_p_t]
