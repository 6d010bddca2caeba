"""The `statistics` section."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from premotor.core.errors import listing
from premotor.core.settings import AnyNumberOf, Count, OneOrMore, Positive, Settings
from premotor.stats.data.formula import Formula, parse_comparison, parse_formula

Probability = Annotated[float, Field(gt=0, lt=1)]
Cut = Literal["median"] | float
Correction = Literal["holm", "bonferroni", "fdr", "none"]

MODELS = ("mixed", "linear", "logistic")
ARRAY_TESTS = ("cluster", "max_statistic", "bootstrap", "nbs")

_FACTORS = {"within", "between"}
_MODEL = {"formula", "factors", "contrasts", "posthoc"}
_ARRAY = {*_FACTORS, "array", "against", "resamples"}
# The keys that only some tests take.
_OWN_KEYS = {
    "ttest": {*_FACTORS, "against", "alternative", "equal_variances"},
    "wilcoxon": {"within", "against", "alternative", "resamples"},
    "mannwhitney": {"between", "alternative", "resamples"},
    "friedman": {"within", "posthoc", "resamples"},
    "kruskal": {"between", "posthoc", "resamples"},
    "anova": {*_FACTORS, "contrasts", "posthoc", "sphericity", "equal_variances"},
    "correlation": {"with_", "method", "covariates", "alternative"},
    "mixed": _MODEL,
    "linear": {*_MODEL, "selection"},
    "logistic": {"formula", "factors", "selection"},
    "cluster": {*_ARRAY, "with_", "cluster_p", "cluster_threshold", "cluster_statistic"},
    "nbs": {*_ARRAY, "with_", "cluster_p", "cluster_threshold", "cluster_statistic"},
    "max_statistic": {*_ARRAY, "with_"},
    "bootstrap": {*_ARRAY, "pointwise"},
}
_PARTS = {
    "ttest": ["descriptives", "assumptions"],
    "wilcoxon": ["descriptives"],
    "mannwhitney": ["descriptives"],
    "friedman": ["descriptives", "contrasts"],
    "kruskal": ["descriptives", "contrasts"],
    "anova": ["descriptives", "assumptions", "contrasts"],
    "correlation": ["assumptions"],
    "mixed": ["coefficients", "random", "lrt", "means", "contrasts", "assumptions"],
    "linear": ["coefficients", "means", "contrasts", "assumptions"],
    "logistic": ["coefficients", "lrt"],
}


class Source(Settings):
    """Which rows to take, and how to combine them."""

    analysis: str | None = None
    """The analysis whose measures, or arrays, to take."""
    table: str | None = None
    """In place of `analysis`: your own table, separated by tabs, commas or semicolons."""
    trials: bool = False
    """Take the analysis's single trials, which it gives with `per_trial: true`."""
    participant: str = "participant_id"
    """The column of your table that says whose row it is."""
    value: str = "value"
    """The column that holds the numbers."""
    where: dict[str, OneOrMore[str]] = {}
    """Columns, each with the labels to keep. For an array's `time` and `frequency`: [from, to]."""
    average: AnyNumberOf[str] = []
    """Columns to average over, within each participant."""
    change: dict[str, tuple[str, str]] = {}
    """Take a change score: `{session: [pre, post]}` is post − pre."""

    @model_validator(mode="after")
    def _has_at_most_one_source(self) -> Self:
        if self.analysis and self.table:
            raise ValueError("give `analysis` or `table`, not both. To add a table's columns, list it under `join`.")
        if self.trials and not self.analysis:
            raise ValueError("`trials` takes the single trials of an analysis. Name it with `analysis`.")
        if len(self.change) > 1 or any(first == second for first, second in self.change.values()):
            raise ValueError("`change` takes one column and two of its levels, as in {session: [pre, post]}.")
        return self

    @property
    def source(self) -> str | None:
        """A name for the table that is read, the same for all that read it."""
        if self.analysis:
            return f"{'trials' if self.trials else 'analysis'} {self.analysis}"
        return self.table and f"table {self.table}"


class Variable(Source):
    """A further column: another measure, a change score, a difference, a split, or the previous trial."""

    by: AnyNumberOf[str] | None = None
    """The columns to join on, besides the participant. By default, those of the design that both sides have."""
    minus: str | None = None
    """Subtract this column from the column `value`, row by row."""
    previous: str | None = None
    """Take this column from the trial before, in the same run."""
    split: str | None = None
    """Split this column into `low` and `high` at its median, or into `no` and `yes` by one of the next four keys."""
    above: Cut | None = None
    """`yes` is above this number, or above the `median`."""
    below: Cut | None = None
    """`yes` is below it."""
    at_least: Cut | None = None
    """`yes` is at it or above."""
    at_most: Cut | None = None
    """`yes` is at it or below."""
    labels: tuple[str, str] | None = None
    """Your names for `no` and `yes`, or for `low` and `high`."""

    @model_validator(mode="after")
    def _is_one_kind(self) -> Self:
        looked_up = bool(self.source or self.where or self.change or self.average)
        if sum(map(bool, [looked_up, self.minus, self.previous, self.split])) != 1:
            raise ValueError(
                "give one of: a value to look up (`analysis`, `table`, `where`, `change`, `average`), "
                "`minus`, `split` and `previous`. One variable can build on another."
            )
        if len(self._cuts) > 1 or ((self._cuts or self.labels) and not self.split):
            raise ValueError("a split is written as {split: gain, above: 0}, with at most one limit.")
        if self.labels and self.labels[0] == self.labels[1]:
            raise ValueError("the two `labels` must differ.")
        return self

    @property
    def _cuts(self) -> list[tuple[str, Cut]]:
        keys = ("above", "below", "at_least", "at_most")
        return [(key, getattr(self, key)) for key in keys if getattr(self, key) is not None]

    @property
    def cut(self) -> tuple[str, Cut]:
        return self._cuts[0] if self._cuts else ("above", "median")

    @property
    def split_labels(self) -> tuple[str, str]:
        return self.labels or (("no", "yes") if self._cuts else ("low", "high"))

    @property
    def needs(self) -> list[str]:
        """The columns of the test's own rows that it is made from."""
        if self.minus:
            return [self.value, self.minus]
        return list(filter(None, [self.split or self.previous])) or self.by or []


class Selection(Settings):
    """Choosing among the formula's terms, as Lacerda et al. (2024) did."""

    screen: Annotated[float, Field(gt=0, le=1)] = 0.25
    """A term is a candidate if its p, in a model of its own, is below this."""
    enter: Probability = 0.05
    """A candidate enters the model if its p is below this."""
    stay: Probability = 0.05
    """It leaves again if its p rises to this."""
    keep: AnyNumberOf[str] = []
    """Terms that are in every model."""
    confounders: AnyNumberOf[str] | None = None
    """The terms to try as confounders. By default, all that were not selected."""
    confounding: Positive = 0.1
    """A confounder is added if it changes a selected term's coefficient by more than this share."""

    @model_validator(mode="after")
    def _cannot_cycle(self) -> Self:
        if self.enter > self.stay:
            raise ValueError("`enter` must not be above `stay`, or a term would enter and leave for ever.")
        return self


class StatisticalTest(Source):
    """One test, or one family of tests."""

    test: Literal[
        "ttest",
        "wilcoxon",
        "mannwhitney",
        "friedman",
        "kruskal",
        "anova",
        "correlation",
        "mixed",
        "linear",
        "logistic",
        "cluster",
        "max_statistic",
        "bootstrap",
        "nbs",
    ]
    """The kind of test. The last four work on an analysis's arrays."""
    within: AnyNumberOf[str] = []
    """Factors of which each participant has every level."""
    between: AnyNumberOf[str] = []
    """Factors of which each participant has one level."""
    levels: dict[str, OneOrMore[str]] = {}
    """The levels of a factor to use, in order. Earlier levels are subtracted from later ones."""
    each: AnyNumberOf[str] = []
    """Columns whose levels are tested one by one, as a family."""
    correction: Correction = "holm"
    """How `p_adjusted` corrects over that family."""
    join: AnyNumberOf[str] = []
    """Your tables of outside measures, joined by participant and, if they have the column, session."""
    variables: dict[str, Variable] = {}
    """Further columns, by name."""
    alpha: Probability = 0.05
    """The level of significance. Intervals cover 1 − alpha."""
    against: float = 0.0
    """The value that a test with no factor compares with."""
    alternative: Literal["two-sided", "greater", "less"] = "two-sided"
    """`greater` tests whether the estimate is above zero. Intervals are always two-sided."""
    equal_variances: bool | None = None
    """Whether groups share a variance. By default a t-test is Welch's and an ANOVA is Fisher's."""
    sphericity: Literal["auto", "always", "never"] = "auto"
    """When to correct by Greenhouse and Geisser. `auto`: if Mauchly's test rejects sphericity or cannot be made."""
    contrasts: AnyNumberOf[str] | None = None
    """Which means to compare in pairs: `session`, `session | group` (in each group) or `session:group` (all cells).
    By default, each factor, and each factor at the levels of those that it interacts with."""
    posthoc: Literal["holm", "bonferroni", "fdr", "none", "tukey"] | None = None
    """How those comparisons are corrected. By default `tukey` for `mixed` and `linear`, and otherwise `holm`."""
    with_: str | None = Field(None, alias="with")
    """The column to correlate with."""
    method: Literal["pearson", "spearman"] = "pearson"
    """The kind of correlation."""
    covariates: AnyNumberOf[str] = []
    """Numeric columns to hold constant, for a partial correlation."""
    formula: str | None = None
    """The model, as lme4 writes it: `value ~ week * group + (week | participant_id)`."""
    factors: AnyNumberOf[str] = []
    """Columns of the formula whose numbers are labels."""
    selection: Selection | None = None
    """Screen the formula's terms and select among them; `{}` takes the defaults."""
    array: str | None = None
    """Which of the analysis's arrays to test. It can be left out if there is only one."""
    resamples: Annotated[Count, Field(ge=100)] = 5000
    """The number of permutations, or of bootstrap samples."""
    cluster_p: Probability = 0.05
    """Points whose own two-sided p is below this form clusters."""
    cluster_threshold: Positive | None = None
    """In place of `cluster_p`: the t, or F, that a point must exceed."""
    cluster_statistic: Literal["mass", "extent"] = "mass"
    """Judge a cluster by the sum of its points' statistics, or by their number."""
    pointwise: Correction = "fdr"
    """How the bootstrap corrects over points."""

    @model_validator(mode="after")
    def _takes_its_keys(self) -> Self:
        if not self.source:
            raise ValueError("say what to test, with  analysis: NAME  or  table: FILE.")
        for key in sorted(set().union(*_OWN_KEYS.values()) - _OWN_KEYS[self.test]):
            if getattr(self, key) != type(self).model_fields[key].default:
                takers = listing(test for test, keys in _OWN_KEYS.items() if key in keys)
                raise ValueError(f"`{key.rstrip('_')}` does not apply to {self.test}. It is for: {takers}.")
        roles = [*self.within, *self.between, *self.each, *self.average, *self.change]
        roles += self.predictors if self.formula else filter(None, [self.with_, *self.covariates])
        roles.append(self.outcome)
        if repeated := sorted({name for name in roles if roles.count(name) > 1}):
            raise ValueError(f'"{repeated[0]}" has two roles in this test. Give it one.')
        if fault := self._design_fault() or self._model_fault():
            raise ValueError(fault)
        return self

    def _design_fault(self) -> str | None:
        count = len(self.within) + len(self.between)
        if self.test in ("ttest", "wilcoxon") and count > 1:
            return f"{self.test} takes one factor at most. Use anova, or turn a within factor into a `change`."
        if self.test in ("mannwhitney", "kruskal", "friedman") and count != 1:
            return f"{self.test} needs one factor under `{'within' if self.test == 'friedman' else 'between'}`."
        if self.test == "anova" and not count:
            return "anova needs factors under `within`, `between` or both."
        if self.test == "correlation" and not self.with_:
            return "name the column to correlate with, as in  with: age."
        if self.against and (count or self.with_):
            return "`against` is for a test with no factor. To test a difference against it, use `change`."
        if self.test in ("friedman", "kruskal") and self.posthoc == "tukey":
            return "Tukey's method is for means. After a rank test, use holm, bonferroni or fdr."
        if self.equal_variances is not None and (not self.between or (count > 1 and not self.equal_variances)):
            return "`equal_variances` is for a test with one factor, which is under `between`."
        if self.on_arrays and (self.table or self.trials or self.value != "value"):
            return f"{self.test} works on the arrays of an analysis, so it takes no `table`, `trials` or `value`."
        if self.on_arrays and len(self.between) + bool(self.with_) > 1:
            return f"{self.test} takes one factor under `between`, or one column under `with`."
        return None

    def _model_fault(self) -> str | None:
        if self.test in MODELS and not self.formula:
            return f'{self.test} needs a formula, as in  formula: "value ~ group + age".'
        if self.formula and self.value not in ("value", self.outcome):
            return "the left side of the formula names the values. Remove `value`."
        if self.formula and bool(self.model.random) != (self.test == "mixed"):
            if self.model.random:
                return f"{self.test} takes no random effects. Use  test: mixed, or remove them."
            return "a mixed model needs a random effect, such as (1 | participant_id). Without one, use  test: linear."
        if self.test == "logistic" and self.model.outcome.function not in (None, "factor"):
            return "the outcome of a logistic model has two levels, and takes no function."
        if stray := [name for name in self.factors if name not in self.model.columns]:
            return f'"{stray[0]}", under `factors`, is not in the formula.'
        known = self.model.fixed_columns if self.formula else [*self.within, *self.between]
        for text in self.contrasts or []:
            if stray := [name for names in parse_comparison(text) for name in names if name not in known]:
                return f'"{stray[0]}", under `contrasts`, is not one of this test\'s factors: {listing(known)}.'
        if self.selection:
            terms = [term.name for term in self.model.fixed.terms]
            if stray := [n for n in [*self.selection.keep, *(self.selection.confounders or [])] if n not in terms]:
                return f'"{stray[0]}", under `selection`, is not a term of the formula: {listing(terms)}.'
        return None

    @property
    def source(self) -> str | None:
        return f"arrays {self.analysis}" if self.on_arrays and self.analysis else super().source

    @property
    def model(self) -> Formula:
        return parse_formula(str(self.formula))

    @property
    def on_arrays(self) -> bool:
        return self.test in ARRAY_TESTS

    @property
    def forms_clusters(self) -> bool:
        return self.test in ("cluster", "nbs")

    @property
    def outcome(self) -> str:
        return self.model.outcome.column if self.formula else self.value

    @property
    def predictors(self) -> list[str]:
        """The columns that the test itself reads, besides the outcome."""
        if self.formula:
            return self.model.columns
        return [*self.within, *self.between, *filter(None, [self.with_]), *self.covariates]

    @property
    def columns(self) -> list[str]:
        """Every column of the test's rows that the config names."""
        named = [self.outcome, *self.predictors, *self.where, *self.levels, *self.each, *self.average, *self.change]
        named += [name for variable in self.variables.values() for name in variable.needs]
        return list(dict.fromkeys(named))

    @property
    def parts(self) -> list[str]:
        """The tables `<name>_<part>.tsv` that it writes."""
        if self.on_arrays:
            return ["clusters", "points"]
        return _PARTS[self.test] + (["selection"] if self.selection else [])
