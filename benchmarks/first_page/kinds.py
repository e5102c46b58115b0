"""The kinds of study. Each differs from the plain one only as it says."""

from benchmarks.first_page.simulator import Group, Kind

MARKOV = (Group(adult_survival=(0.85, 0.92), breeding=(0.4, 0.8)),)
BREEDERS_EASIER = (0.4, 0.55, 0.92)

KINDS = {
    "plain": Kind(pup_counts=0),
    "one occasion": Kind(occasions=1),
    "60 occasions, absences": Kind(occasions=60, seen=(0.7, 0.95, 0.95), present=(0.75, 0.75)),
    "breeding depends on last season": Kind(groups=MARKOV),
    "breeders easier to see": Kind(seen=BREEDERS_EASIER),
    "both, one occasion": Kind(occasions=1, groups=MARKOV, seen=BREEDERS_EASIER),
    "both, 60 occasions": Kind(occasions=60, groups=MARKOV, seen=(0.6, 0.8, 0.999)),
    "tags alone": Kind(branded=0, tag_loss=0.08),
    "tags, a third branded": Kind(branded=1 / 3, tag_loss=0.08),
    "sexes": Kind(
        groups=(
            Group(0.6, {"sex": "F"}),
            Group(0.4, {"sex": "M"}, juvenile_survival=0.642, adult_survival=(0.8, 0.8)),
        ),
        model={"effects": {"survival": "sex"}},
    ),
    "sites that differ in trend": Kind(
        groups=(
            Group(0.25, {"site": "Anchor"}, 0.71, 0.87, (0.94, 0.94)),
            Group(0.75, {"site": "Bluff"}, 0.46, 0.7, (0.845, 0.845)),
        ),
        model={"effects": {"survival": "site + pup"}},
    ),
    "a 0/1 covariate": Kind(
        groups=(
            Group(0.3, {"fed": "0"}, None, 0.62, (0.75, 0.75)),
            Group(0.7, {"fed": "1"}, None, 0.845, (0.91, 0.91)),
        ),
        model={"effects": {"survival": "fed"}},
    ),
    "missed pups": Kind(pup_recorded=0.4, fault=True),
    "missed pups, most breed again": Kind(
        groups=(Group(breeding=(0.5, 0.9)),), pup_recorded=0.5, fault=True
    ),
    "missed pups, 60 occasions": Kind(
        occasions=60, groups=MARKOV, seen=(0.7, 0.95, 0.99), pup_recorded=0.25, fault=True
    ),
    "pups die more": Kind(groups=(Group(pup_survival=0.55, juvenile_survival=0.85),), fault=True),
    "lasting absence": Kind(present=(0.3, 0.9), fault=True),
    "immigrants in the counts": Kind(pup_counts=0.07, fault=True),
}
