"""The names of the outlook's quantities and rates, in tables and figures."""

QUANTITIES = {"animals": "Animals", "females": "Females", "mature_females": "Mature females"}
RATES = {
    "pup_survival": "pups' survival",
    "juvenile_survival": "juveniles' survival",
    "adult_survival": "adults' survival",
    "breeding": "breeding",
    "all_rates": "all rates",
}
