# Every configuration key, with its default. Your own file needs only the keys that differ:
#   snakemake --cores 2 --configfile study.yaml

results: results              # the folder that all output goes to
console: brief                # full shows Snakemake's own output too

# With no table named here, pakake runs on its simulated example.
# A table is a file, a pattern such as "sightings_*.csv", {file: book.xlsx, sheet: Tags}
# (sheet may be a pattern or a list), {file: field.sqlite, table: tags}, or a list of these.
# See docs/your-data.md.
data:
  taggings: null              # one row per marking event
  sightings: null             # one row per sighting
  events: null                # one master table with an event column, in place of the two above
  histories: null             # capture histories, in place of all three above
  deaths: null                # one row per animal found dead, if those are not among the sightings
  effort: null                # days per season, or per season and site; default: from the sightings
  pup_production: null        # pups born per season, to scale tagged animals to the population
  pup_census: null            # female pups counted per season; default: from pup_production
  covariate: null             # a yearly index of pup survival, such as pup mass
  tag_counts: null            # animals with two, one and no tags at each age; default: from sightings
  season_covariates: null     # season, and any further columns, for formulas to name
  animal_covariates: null     # animal_id, and any further columns
  columns: {}                 # per table, ours: theirs. {sightings: {animal_id: AnimalID}}; null
                              # leaves a column unread
  codes: {}                   # per column, ours: theirs. {sex: {F: [cow, 2], M: [bull, 1]}}
  constants: {}               # per table, one value for a column it lacks. {histories: {mark: brand}}
  date_format: null           # such as "%d/%m/%Y"; needed only when dates can be read two ways
  date_origin: null           # of day numbers: excel (assumed), excel1904, r, sas, stata or a date
  time_zone: null             # of times in an R file that name none, such as Pacific/Auckland
  swap_converted_dates: null  # true: Excel swapped day and month in the dates that it converted
  named_for_start: null       # birth_season or season, if 2000 there means 2000/01; [] if neither
  not_missing: {}             # per column, codes that look like a blank. {tag_number: [NA, ND]}
  missing: {}                 # per covariate, codes that mean no value. {mass: [-999]}
  add_effort_rows: null       # if a season has several rows: true adds them up; false, they repeat
  confirmed: []               # what a warning names, once you have checked that it was read rightly
  not_used: []                # files that you have left out, for the data check to list
  encoding: null              # of text files that are not Unicode; null reads them as cp1252
  max_unusable_share: 0.05    # stop when more of a file's rows than this are faulty
  occasions:                  # wide tables, ch strings and MARK .inp files
    first_season: null        # the season of the first occasion in a string; null numbers from 1
    codes: null               # what a cell means: {"0": {seen: false}, "1": {}, B: {status: 3}}
    groups: null              # .inp files: a name for each frequency column, such as [M, F]
    live_dead: null           # true: each occasion is a pair of digits, seen alive and found dead
    intervals: null           # years from each occasion to the next, such as [1, 0.5, 2]; null: all 1
  released_as_pups: false     # histories without birth seasons: true if all start at age 0
  simulated: false            # true labels every report, figure and table as simulated
  published: {}               # tables of a simulated study that are real, each with its source
  truth: null                 # a table of true values, to compare a simulated study with

study:                        # by default nothing is filtered
  first_season: null          # null: the earliest in the data
  last_season: null           # null: the latest in the data
  season_start: "07-01"       # a season is named for the year it ends in; "01-01" for calendar years
  field_season: null          # first and last day of sightings to use, such as ["12-01", "02-28"]
  sites: null                 # the sites whose sightings count, such as [Sandy Bay]
  sex: null                   # F or M
  min_age: null               # cohorts younger than this in the last season are left out
  max_age: 35                 # a reused tag number is never matched to an animal older than this
  keep_unknown_ages: false    # where only some ages are known: true keeps all animals, and drops age
  all_caught_are_marked: false   # true if unmarked animals are caught as marked ones are, and then
                              # marked. The outlook then works out numbers from the catch

# The statuses that make a female a breeder. The first definition leads the reports.
breeder_definitions: {strict: [3], liberal: [3, 15]}

conventions: text             # text or appendix, where a source paper disagrees with its own code
age_classes: [4, 15]          # ages at which a new class starts; the first is the first breeding age

priors:
  age_term: {mean: 0, sd: 3.78}   # normal, on the logit scale; the mean is for levels, not slopes
  uniform_rates: false        # true: Uniform(0, 1) on each level's rate in place of that normal
  breeding_again: null        # Beta, in place of either, for the levels of breeders' breeding
  survival_contrast_sd: null  # a further normal prior, on breeders' logit survival less non-breeders'
  year_sd_max: 10             # the SD of each year effect is Uniform(0, this)
  knot_sd_scale: null         # half-normal scale of the knots' SD; null: 0.5 linear, 0.05 quadratic
  sighting: [1, 1]            # Beta, for each daily sighting probability
  availability: [1, 1]        # Beta, for each zero-inflation factor
  one_tag: [1, 1]             # Beta, for losing the last tag
  two_tags: [1, 1, 1]         # Dirichlet, for going from two tags to 0, 1 and 2
  log_odds_ratio_sd: 10       # normal, for the odds of a sighting with two tags against one
  effect_sd: 2                # normal, for an effect: per SD of a numeric covariate, or per level
  presence_memory_sd: 3       # normal, for the log odds ratio of presence memory
  pup_recorded: [1, 1]        # Beta, for the chance that one day's sighting records her pup
  days_exponent: {mean: 1, sd: 0.5}   # normal above 0; at 1, days record a pup independently
  sighting_season_sd: 1.5     # normal, for a season's effect on the logit of pooled sighting
  sighting_deviation_scale: 0.3   # half-normal, for the SD of its cells about their expected logit
  class_share: [2, 2]         # Beta, for the share of the first hidden class
  class_difference_sd: 1.5    # normal, for the hidden classes' difference in the logit of each rate
  first_breeding: [1, 1]      # Beta, for a pre-breeder's chance of breeding at each age
  recovery: [1, 1]            # Beta, for the chance that a death is found
  fidelity: [1, 1]            # Beta, for the chance that a survivor does not leave for good
  misread: [1, 100]           # Beta, for the share of sightings put down to the wrong animal
  false_pup: [1, 9]           # Beta, for the chance that a day's sighting records a pup in error
  random_sd_scale: 1          # half-normal, for the SD of a formula's random effects
  smooth_sd_scale: 3          # half-normal, for the SD of a smooth's longest wave, on the logit scale

sampler:
  engine: auto                # cmdstan, stanli, or auto: CmdStan if installed, unless this folder has used stanli
  chains: 4                   # independent chains per fit
  warmup: 100                 # iterations per chain. Under 150 the chains share a metric, which one
                              # pilot chain finds; from 150 each adapts its own, which is slower
  draws: 1000                 # kept draws per chain
  thin: 1                     # iterations per kept draw
  seed: 1                     # each fit's seed derives from this and the fit's name
  target_accept: 0.8          # higher gives smaller steps and fewer divergences
  max_depth: 10               # the longest trajectory is 2 to this power
  retries: 3                  # times to go on, for as long again, if a fit has not converged;
                              # a trial with under 2,000 draws in all is not retried

checks:
  draws: 1000                 # posterior draws for deviances and leave-one-animal-out
  replicates: 500             # replicate data sets for p-values and predictive checks

# Your models are added to these, and to the main report. A model takes:
#   age: classes              constant, classes, linear, quadratic, spline1_adult, spline2_adult,
#                             spline1_all or spline2_all
#   knots: [8, 12]            of a spline; those over all ages add the first breeding age
#   centre_age: 7             of a quadratic
#   zero_inflation: false     whether an animal can be away for a whole season
#   year_effects: true        whether survival and breeding vary by season
#   resighting: season_age    season_age, season or constant: what sighting varies with, besides
#                             marks and breeding state
#   pooled_sighting: false    true: every kind of animal shares each season's effect on sighting
#   tag_loss: true            free, independent (each tag goes alone), or true: free if brands or
#                             chips can tell, and otherwise independent. false ignores tag counts
#   exploratory: false        true fits it under the first breeder definition only
#   missed_pups: false        whether a breeder can be seen without her pup being recorded;
#                             auto: only if days seen or a covariate can show that
#   presence_memory: false    whether being present depends on having been present last season
#   pups_apart: false         true adds pup to effects.survival, if the data can tell
#   extends_leading: false    true: as an assumption model, it takes the settings that it does
#                             not give from the main report's leading model
#   pre_breeders: false       whether females that have never bred are apart from those that skip
#   hidden_classes: []        two lifelong classes, differing in any of sighting, breeding, survival
#   recoveries: false         whether animals that are found dead enter the likelihood
#   emigration: false         with recoveries: whether leaving for good is apart from dying
#   movement: false           whether her site is a state, which can change between seasons
#   misreads: false           whether a sighting can be put down to the wrong animal
#   false_pups: false         whether a female with no pup can be recorded with one
#   effects: {}               a formula for any of survival, breeding, sighting, pup_recorded,
#                             tag_loss, recovery and availability
#   fixed: {}                 a value for any of those but pup_recorded, or a list such as
#                             [{value: 0, where: "season == 1985"}]
# and may override conventions, age_classes, priors and sampler.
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

chosen_model: null            # the model that answers and its rivals, as results/chosen_model.yaml
                              # names them; null lets the screen of assumptions choose each year

population:
  female_share: 0.5           # the share of pups that are female
  model: classes_zi           # whose sampled states give the tag-loss report its numbers alive
  min_age: 0                  # the youngest age counted in population totals
  max_age: null               # no female lives past it, in the growth rate; null: study.max_age

templates: null               # a folder whose files replace those of the same name in reports/
word_template: null           # a .docx or .dotx that gives the Word files their page and styles

reports:
  main:
    title: Demographic rates from tag-resight data    # heads the report
    authors: []               # listed under the title
    discussion: null          # a Markdown file of your own, which goes after the results
    models:                   # as shipped, joined by your own; set the list to choose exactly
      [classes, classes_zi, linear, linear_zi,
       spline1_adult, spline2_adult, spline1_all, spline2_all]
    assumption_models: [assumption_screen]   # each tests the leading model's assumptions; any other
                              # than the screen is always fitted. [] for no test
    definitions: null         # null: every breeder definition
    study: {}                 # study keys that differ for this report alone
    data: {}                  # data keys that differ for this report alone
  tag_loss:                   # takes the same keys as main
    title: Tag loss, population size and growth rate
    models:
      [classes_zi, classes_zi_no_tag_loss, constant_tag_loss, classes_tag_loss,
       quadratic_tag_loss, constant_no_tag_loss, classes_no_tag_loss, quadratic_no_tag_loss]
  # The reports below take title, authors, discussion, study and data too, and their own sampler keys.
  integrated:
    title: Integrated population model
    sampler: {target_accept: 0.9}
    study: {min_age: null}    # the youngest cohorts are of special interest here
    statuses:                 # what a season's statuses say of an adult; the first match decides
      breeder: [3]
      non_breeder: []
      unknown: [15]
      otherwise: non_breeder  # non_breeder or unknown, for an adult seen with none of the above
    covariate_name: pup mass  # as the report calls it
    sigma: 1                  # the total SD shared between pup survival and the covariate
    sigma_sweep: [0.6, 0.7, 0.8, 0.9, 1.0, 1.1, 1.2, 1.3, 1.4, 1.5, 1.6]   # each is a further fit
    recovery_replicates: 200  # data sets simulated from the base model and refitted
    projection_years: 10      # seasons of pup production to project
    scenarios: {}             # each is projected beside the baseline, and samples nothing:
                              #   bycatch: {extra_deaths: 26}    females aged 1 or more, each year
                              #   disease: {pup_survival: 0.8}   a multiplier; so are survival, breeding
  pupping:
    title: Pupping rate from behaviour comments
    study: {min_age: null}
    sampler: {target_accept: 0.97}   # the curves have corners, which need small steps
    keywords:                 # whole words, in any case; * stands for the rest of a word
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
                nsg: nursing, p: pup, wp: with pup, sb: stillbirth}   # spelt out before matching
    seasons: {}               # a season, and whether its comments can be used: {2003: false}
    overrides: {}             # a whole comment, and its code: birth, breeder or other
  lifetime:
    title: Lifetime and age at recruitment
    study: {min_age: null}
    cohorts: null             # birth seasons to include; null: every cohort tagged as pups
    definitions: null         # the first says who was seen with a pup; null: as at the top level
    recruit_before_death: false   # true leads with the source paper's constraint
    sighting_ages: [2, 3, 4, 8, 15]   # in the model by_age, sighting changes at these ages
  outlook:                    # from the main report's models; it takes title, authors and discussion
    title: Population outlook
    years: 50                 # to project
    quasi_extinction: 50      # mature females; fewer than this count as all but extinct
    scenarios: {}             # as in the integrated report
    goal: {ratio: 0.95, after: 20, chance: 0.9}   # the limit on deaths leaves this share of the mature
                              # females that there would have been, after these years, with this chance
    pbr: {max_growth: 0.12, recovery_factor: 0.5}   # of potential biological removal; 0.12 suits seals
  design:                     # plans for fieldwork, from the main report's models; it also takes
    title: Plans for fieldwork   # authors and discussion
    years: 5                  # further seasons
    options: {}               # such as thin: {days: 0.5, marked: 0.5, search_every: 1, mark_every: 2};
                              # days and marked multiply recent seasons' work, or give a number of
                              # animals to mark in a season. {} compares a usual few
    costs: null               # such as {day: 400, mark: 25}
    falls: {survival: 0.05, breeding: 0.1}   # the lasting falls in adults' rates to be detected

example:                      # the simulated study
  seed: 1                     # of the simulation
  last_season: 2011           # raise it to try a data update; earlier records stay as they are
  model: classes_zi           # the true model: classes_zi, or the simpler classes_tag_loss
  scale: 1                    # multiplies the number of animals
  pup_recorded: null          # the chance on each day that a mother is seen; null: it is never missed
  presence_memory: 0          # a log odds ratio; at 4, absence lasts for several seasons
  effects: {pup: 0, mass: 0, male: 0, sea_temperature: 0}   # on logit survival; mass (kg) on pups'
  males: 0.08                 # tagged for each female; set study.sex to null to analyse them too
  retagging: 0.01             # the chance for an adult who is seen with one tag
  published_series: false     # true gives the integrated example a real census, pup mass and tag counts
  tag_ageing: 0               # what each year of a tag's age adds to the log odds of its loss
  first_breeding: null        # the yearly chance for an adult who has never bred; null: as any other
  hard_to_see: 0              # the share of animals whose daily odds of a sighting are an eighth
  recovery: null              # the chance that a marked animal's death is found; null: 1 in 100
  emigration: 0               # the yearly chance of leaving for good
  sites: 1                    # up to 3: Simulated Bay, Cove and Islet. List them in study.sites
