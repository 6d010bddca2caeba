"""How often each kind of test rejects at 5%: in studies with no effect, and in studies with a planted one.

Study i of every kind has the seed i. A kind passes if its share of false positives is not above the 99.9% binomial
interval. Usage: python benchmarks/statistics_calibration.py [NULL_STUDIES [KIND ...]]
"""

import sys
import time
import warnings
from pathlib import Path

import numpy as np
from scipy import ndimage, stats

from premotor.io.arrays import NamedArray, SessionArray

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from support.stats import array_outcome, outcomes

ALPHA = 0.05
PLANTED_STUDIES = 40


def people(rng, effect, sizes=(6, 10), spreads=(1, 1), noise="normal"):
    """One row each. The effect is on the last group; `x` follows the value by as much."""
    rows = []
    for group, (size, spread) in enumerate(zip(sizes, spreads, strict=True)):
        for own in spread * (rng.normal(size=size) if noise == "normal" else rng.standard_t(3, size)):
            value = own + effect * (group == len(sizes) - 1)
            extra = {"x": rng.normal() + effect * own / 2, "age": rng.normal(), "z": rng.normal()}
            rows.append({"participant_id": f"sub-{len(rows)}", "group": f"g{group}", "value": value, **extra})
    return rows


def visits(rng, effect, n=12, spreads=(1, 1), sites=1, interaction=False, lost=0.0):
    """Sessions whose noise has these spreads. The effect is on the last session, or on that of the smaller group."""
    rows = []
    for person in range(n):
        own, group, by_site = rng.normal(), int(person % 3 == 0), rng.normal(size=sites)
        for session, spread in enumerate(spreads):
            planted = effect * (session == len(spreads) - 1) * (group if interaction else 1)
            for site, value in enumerate(
                own + by_site + planted + spread * rng.normal(0, 0.7) + rng.normal(0, 0.7, sites)
            ):
                labels = {"group": f"g{group}", "session": f"s{session}", "site": f"e{site}"}
                rows += [{"participant_id": f"sub-{person}", **labels, "value": value}] * (rng.random() >= lost)
    return rows


def weeks(rng, effect):
    """Twelve people with slopes of their own, of whom some drop out."""
    return [
        {"participant_id": f"sub-{person}", "week": week, "value": own + week * (effect / 3 + slope) + rng.normal()}
        for person, (own, slope) in enumerate(rng.normal(0, [1.5, 0.5], (12, 2)))
        for week in range(rng.choice([3, 5, 5]))
    ]


def trials(rng, effect):
    """Ten people whose effect of condition differs, with 8 to 16 trials each."""
    return [
        {"participant_id": f"sub-{person}", "trial": trial, "condition": "ab"[trial % 2]}
        | {"value": own + trial % 2 * (effect + slope) + rng.normal()}
        for person, (own, slope) in enumerate(rng.normal(size=(10, 2)))
        for trial in range(rng.integers(8, 17))
    ]


def waves(rng, effect, conditions=2):
    """Twelve people's smooth noise on 2 sites × 25 samples. The effect is on the second group's last condition."""
    axes = {"condition": list("abc"[:conditions]), "site": ["C3", "C4"], "time": (np.arange(25) / 25).tolist()}
    data = 2.3 * ndimage.gaussian_filter1d(rng.normal(size=(12, conditions, 2, 25)), 1.5, mode="wrap")
    data[:, -1, 0, 8:16] += effect * (np.arange(12)[:, None] % 2 if conditions == 1 else 1)
    return [SessionArray(f"sub-{i}", "n/a", NamedArray(own, axes, "µV")) for i, own in enumerate(data)]


def smallest_p(term=None, part=None):
    def read(found):
        if part:
            return min(row.get("p_adjusted", row["p"]) for row in found[0].parts[part])
        p = [r.p_adjusted for outcome in found for r in outcome.results if term in (None, r.term)]
        return np.nanmin([1.0, *p])

    return read


def kind(make, options=None, read=None, **settings):
    def run(seed, effect):
        data = make(np.random.default_rng(seed), effect, **options or {})
        if make is waves:
            groups = [{"participant_id": f"sub-{i}", "group": "ab"[i % 2]} for i in range(12)]
            return [array_outcome(data, groups, resamples=400, **settings)]
        return outcomes(data, **settings)

    return run, read or smallest_p()


THREE = {"sizes": (5, 7, 9), "spreads": (1, 1, 1)}
HEAVY = {"noise": "t"}
FORTY = {"sizes": (20, 20)}
ONLY_TERMS = {"contrasts": []}
SLOPES = kind(weeks, test="mixed", formula="value ~ week + (week | participant_id)")
SELECTED = kind(people, FORTY, test="linear", formula="value ~ x + age + z", selection={})
SPLIT = {"better": {"split": "value", "above": 0}}
SIXTY = {"sizes": (60,), "spreads": (2,)}
SELECTED_ODDS = kind(people, SIXTY, test="logistic", formula="better ~ x + age + z", variables=SPLIT, selection={})
KINDS = {
    "paired t": kind(visits, test="ttest", within="session"),
    "Welch's t, unequal spreads": kind(people, {"spreads": (1.5, 0.5)}, test="ttest", between="group"),
    "each of 3 sites, Holm": kind(visits, {"sites": 3}, test="ttest", within="session", each="site"),
    "Wilcoxon": kind(visits, {"n": 15}, test="wilcoxon", within="session", resamples=100),
    "Mann-Whitney, heavy tails": kind(people, HEAVY, test="mannwhitney", between="group", resamples=100),
    "Friedman": kind(visits, {"n": 15, "spreads": (1, 1, 1)}, test="friedman", within="session", resamples=100),
    "Kruskal-Wallis, heavy tails": kind(people, THREE | HEAVY, test="kruskal", between="group", resamples=100),
    "Pearson": kind(people, test="correlation", **{"with": "x"}),
    "partial Spearman": kind(people, FORTY, test="correlation", method="spearman", covariates="age", **{"with": "x"}),
    "one-way ANOVA": kind(people, THREE, test="anova", between="group", **ONLY_TERMS),
    "repeated-measures ANOVA, no sphericity": kind(
        visits, {"spreads": (0.3, 0.3, 3, 0.3)}, test="anova", within="session", **ONLY_TERMS
    ),
    "mixed ANOVA, interaction": kind(
        visits,
        {"n": 18, "interaction": True},
        smallest_p("group:session"),
        test="anova",
        within="session",
        between="group",
        **ONLY_TERMS,
    ),
    "ANOVA by mixed model, 10% lost": kind(
        visits,
        {"n": 15, "sites": 2, "interaction": True, "lost": 0.1},
        smallest_p("group:session"),
        test="anova",
        within=["session", "site"],
        between="group",
        **ONLY_TERMS,
    ),
    "linear": kind(people, None, smallest_p("group"), test="linear", formula="value ~ group + age", **ONLY_TERMS),
    "Tukey, any pair": kind(people, THREE, smallest_p(part="contrasts"), test="linear", formula="value ~ group"),
    "mixed, slopes and drop-outs": SLOPES,
    "mixed, likelihood ratio": (SLOPES[0], smallest_p(part="lrt")),
    "mixed, single trials": kind(
        trials, test="mixed", formula="value ~ condition + (condition | participant_id)", **ONLY_TERMS
    ),
    "logistic": kind(
        people,
        SIXTY,
        smallest_p("x"),
        test="logistic",
        formula="better ~ x + age",
        variables=SPLIT,
    ),
    "linear after selection, one term": (SELECTED[0], smallest_p("x")),
    "linear after selection, any of 3 terms": SELECTED,
    "logistic after selection, one term": (SELECTED_ODDS[0], smallest_p("x")),
    "logistic after selection, any of 3 terms": SELECTED_ODDS,
    "cluster, within": kind(waves, test="cluster", within="condition"),
    "cluster, between": kind(waves, {"conditions": 1}, test="cluster", between="group"),
    "cluster, three levels": kind(waves, {"conditions": 3}, test="cluster", within="condition"),
    "maximum statistic, within": kind(waves, test="max_statistic", within="condition"),
    "maximum statistic, between": kind(waves, {"conditions": 1}, test="max_statistic", between="group"),
    "bootstrap with FDR, any point": kind(waves, test="bootstrap", within="condition"),
}


def main(count, names):
    warnings.simplefilter("ignore", DeprecationWarning)
    low, high = stats.binom.interval(0.999, count, ALPHA)
    print(
        f"The 99.9% interval is {low / count:.1%} to {high / count:.1%}.\nkind\tfalse positives\tfound\tverdict\tCPU s"
    )
    made = {}
    for name in names or KINDS:
        (run, read), start = KINDS[name], time.process_time()
        if run not in made:
            made = {
                run: [
                    [run(seed, size) for seed in range(n)] for size, n in [(0, count), (2, min(count, PLANTED_STUDIES))]
                ]
            }
        false, found = ([read(one) < ALPHA for one in studies] for studies in made[run])
        numbers = f"{np.mean(false):.1%}\t{np.mean(found):.0%}\t{'passes' if sum(false) <= high else 'TOO OFTEN'}"
        print(name, numbers, f"{time.process_time() - start:.1f}", sep="\t", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 1000, sys.argv[2:])
