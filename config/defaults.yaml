# The default of every setting. Your own study.yaml needs only the keys that differ.
# docs/reference/settings.md says what each one means.

results: results
console: brief

data:
  taggings: null
  sightings: null
  events: null
  histories: null
  deaths: null
  effort: null
  pup_production: null
  pup_census: null
  covariate: null
  tag_counts: null
  season_covariates: null
  animal_covariates: null
  columns: {}
  codes: {}
  constants: {}
  date_format: null
  date_origin: null
  time_zone: null
  swap_converted_dates: null
  named_for_start: null
  not_missing: {}
  missing: {}
  add_effort_rows: null
  confirmed: []
  not_used: []
  encoding: null
  max_unusable_share: 0.05
  occasions:
    first_season: null
    codes: null
    groups: null
    live_dead: null
    intervals: null
  released_as_pups: false
  simulated: false
  published: {}
  truth: null

study:
  first_season: null
  last_season: null
  season_start: "07-01"
  field_season: null
  sites: null
  sex: null
  min_age: null
  max_age: 35
  keep_unknown_ages: false
  all_caught_are_marked: false

breeder_definitions: {strict: [3], liberal: [3, 15]}

conventions: text
age_classes: [4, 15]

priors:
  age_term: {mean: 0, sd: 3.78}
  uniform_rates: false
  breeding_again: null
  survival_contrast_sd: null
  year_sd_max: 10
  knot_sd_scale: null
  sighting: [1, 1]
  availability: [1, 1]
  one_tag: [1, 1]
  two_tags: [1, 1, 1]
  log_odds_ratio_sd: 10
  effect_sd: 2
  presence_memory_sd: 3
  pup_recorded: [1, 1]
  days_exponent: {mean: 1, sd: 0.5}
  sighting_season_sd: 1.5
  sighting_deviation_scale: 0.3
  class_share: [2, 2]
  class_difference_sd: 1.5
  first_breeding: [1, 1]
  recovery: [1, 1]
  fidelity: [1, 1]
  misread: [1, 100]
  false_pup: [1, 9]
  random_sd_scale: 1
  smooth_sd_scale: 3

sampler:
  engine: auto
  chains: 4
  warmup: 100
  draws: 1000
  thin: 1
  seed: 1
  target_accept: 0.8
  max_depth: 10
  retries: 3

checks:
  draws: 1000
  replicates: 500

models:
  classes: {age: classes}
  classes_zi: {age: classes, zero_inflation: true}
  assumption_screen:          # the screen adds to this whatever the data call for
    extends_leading: true
    pooled_sighting: true
    priors: &steadying
      {uniform_rates: true, breeding_again: [4, 4], survival_contrast_sd: 0.75, year_sd_max: 1.5,
       availability: [2, 1], presence_memory_sd: 2, days_exponent: {sd: 0.1}}
  classes_full:
    {extends_leading: true, zero_inflation: true, missed_pups: auto, presence_memory: true,
     pups_apart: true, pooled_sighting: true, priors: *steadying}
  linear: {age: linear}
  linear_zi: {age: linear, zero_inflation: true}
  spline1_adult: {age: spline1_adult, zero_inflation: true, exploratory: true}
  spline2_adult: {age: spline2_adult, zero_inflation: true, exploratory: true}
  spline1_all: {age: spline1_all, zero_inflation: true, exploratory: true}
  spline2_all: {age: spline2_all, zero_inflation: true, exploratory: true}
  constant: {age: constant, year_effects: false, resighting: constant}
  classes_zi_no_tag_loss: {age: classes, zero_inflation: true, tag_loss: false, exploratory: true}
  constant_tag_loss: &constant
    {age: constant, year_effects: false, resighting: season, priors: {uniform_rates: true}}
  classes_tag_loss: &classes {<<: *constant, age: classes}
  quadratic_tag_loss: &quadratic
    {age: quadratic, year_effects: false, resighting: season, priors: {age_term: {sd: 4.47}}}
  constant_no_tag_loss: {<<: *constant, tag_loss: false, exploratory: true}
  classes_no_tag_loss: {<<: *classes, tag_loss: false, exploratory: true}
  quadratic_no_tag_loss: {<<: *quadratic, tag_loss: false, exploratory: true}

chosen_model: null

population:
  female_share: 0.5
  model: classes_zi
  min_age: 0
  max_age: null

templates: null
word_template: null

reports:
  main:
    title: Demographic rates from tag-resight data
    authors: []
    discussion: null
    models:
      [classes, classes_zi, linear, linear_zi,
       spline1_adult, spline2_adult, spline1_all, spline2_all]
    assumption_models: [assumption_screen]
    definitions: null
    study: {}
    data: {}
  tag_loss:
    title: Tag loss, population size and growth rate
    models:
      [classes_zi, classes_zi_no_tag_loss, constant_tag_loss, classes_tag_loss,
       quadratic_tag_loss, constant_no_tag_loss, classes_no_tag_loss, quadratic_no_tag_loss]
  integrated:
    title: Integrated population model
    sampler: {target_accept: 0.9}
    study: {min_age: null}    # the youngest cohorts are of special interest here
    statuses:
      breeder: [3]
      non_breeder: []
      unknown: [15]
      otherwise: non_breeder
    covariate_name: pup mass
    sigma: 1
    sigma_sweep: [0.6, 0.7, 0.8, 0.9, 1.0, 1.1, 1.2, 1.3, 1.4, 1.5, 1.6]
    recovery_replicates: 200
    projection_years: 10
    scenarios: {}
  pupping:
    title: Pupping rate from behaviour comments
    study: {min_age: null}
    sampler: {target_accept: 0.97}   # the curves have corners, which need small steps
    keywords:
      birth:
        [birth, births, birthing, birthed, gave birth, pupping, just pupped, newborn, new born,
         pup born, born today, placenta, afterbirth, stillb*, still birth, still born, dead pup,
         pup dead, pup died, abort*, foetus, fetus]
      breeder:                # a few describing words may come before "pup" in any phrase
        [nurs*, suckl*, feeding pup, with pup, and pup, has pup, own pup, pup present, pupped,
         call*, mother of, mum of]
      yearling:               # young of an earlier season: nursing one is not breeding
        [yearling*, yrlg, yrling, ylg, juv, juvenile*, subadult*, last year* pup,
         last season* pup, 1yo, 1 yo, 1 year old]
      other:                  # phrases that cancel a keyword in them
        [suckl* from, nurs* from, nursery, nursed by, called by, called to by, to call, call it,
         play* with, fight* with, birth mark*, birth year, birth date, birth season, birth record*]
      negation:
        ["no", not, never, without, nil, non, isnt, wasnt, didnt, hasnt, doesnt, cant, cannot,
         couldnt, unable, failed, lacks]
      doubt:                  # a clause with one of these, or a question mark, says nothing
        [possibl*, poss, maybe, perhaps, probabl*, prob, unsure, uncertain, unconfirmed, likely,
         may, might, could, appear*, seem*, looks, suspect*, presum*, think, if, whether, about to,
         soon, imminent, due, will, ready to, yet to, going to, expect*, pregnant, last year*,
         last season*, previous*, not hers, not own, not her pup, another, other cow*,
         other female*, other pup, someone, neighbo*, unrelated, orphan*, stray]
      bystander:              # she is only near a birth or a pup that these words go with
        [near, nearby, beside, next to, close to, close by, by, among*, past, over, around,
         sniff*, watch*, investigat*, ignor*, avoid*, attack*, bit, biting, toss*, steal*]
      place:                  # after a keyword, these make it the name of a place or a time
        [area*, site*, beach*, ground*, colony, season, period, bay, cove, rock*, point, zone]
      mark: [tag*, brand*, chip*, flipper*, number]   # a negation or doubt of these is not of a pup
    shorthand: {w/o: without, w/out: without, w/: with, w: with, c/: with, +: and, "&": and,
                nsg: nursing, p: pup, wp: with pup, sb: stillbirth}
    seasons: {}
    overrides: {}
  lifetime:
    title: Lifetime and age at recruitment
    study: {min_age: null}
    cohorts: null
    definitions: null
    recruit_before_death: false
    sighting_ages: [2, 3, 4, 8, 15]
  outlook:
    title: Population outlook
    years: 50
    quasi_extinction: 50
    scenarios: {}
    goal: {ratio: 0.95, after: 20, chance: 0.9}
    pbr: {max_growth: 0.12, recovery_factor: 0.5}
  design:
    title: Plans for fieldwork
    years: 5
    options: {}
    costs: null
    falls: {survival: 0.05, breeding: 0.1}

example:
  seed: 1
  last_season: 2011
  model: classes_zi
  scale: 1
  pup_recorded: null
  presence_memory: 0
  effects: {pup: 0, mass: 0, male: 0, sea_temperature: 0}
  males: 0.08
  retagging: 0.01
  published_series: false
  tag_ageing: 0
  first_breeding: null
  hard_to_see: 0
  recovery: null
  emigration: 0
  sites: 1
