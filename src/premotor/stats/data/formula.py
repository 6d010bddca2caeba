"""Reading a model's formula. It is only ever parsed: no part of it is evaluated as code."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import NoReturn

FUNCTIONS = ("factor", "log", "sqrt", "square", "center", "scale")
# As statsmodels and R spell them.
_OTHER_NAMES = {"C": "factor", "as.factor": "factor"}
MOST_TERMS = 200
MOST_SIGNS = 400
_TOKEN = re.compile(r"`[^`]+`|[\w.]+|\|\||\S")
_NAME = re.compile(r"`[^`]+`|[^\W\d][\w.]*")


@dataclass(frozen=True)
class Predictor:
    column: str
    function: str | None = None

    @property
    def name(self) -> str:
        return self.column if self.function in (None, "factor") else f"{self.function}({self.column})"


@dataclass(frozen=True)
class Term:
    """A product of predictors. With none, it is the intercept."""

    predictors: tuple[Predictor, ...] = ()

    @property
    def name(self) -> str:
        return ":".join(predictor.name for predictor in self.predictors) or "(Intercept)"

    @property
    def members(self) -> frozenset[Predictor]:
        return frozenset(self.predictors)

    def times(self, other: "Term") -> "Term":
        return Term(tuple(dict.fromkeys(self.predictors + other.predictors)))


@dataclass(frozen=True)
class Effects:
    terms: tuple[Term, ...]
    intercept: bool = True

    @property
    def predictors(self) -> list[Predictor]:
        return list(dict.fromkeys(predictor for term in self.terms for predictor in term.predictors))


@dataclass(frozen=True)
class RandomEffects:
    effects: Effects
    group: Term


@dataclass(frozen=True)
class Formula:
    outcome: Predictor
    fixed: Effects
    random: tuple[RandomEffects, ...] = ()

    @property
    def fixed_columns(self) -> list[str]:
        return list(dict.fromkeys(predictor.column for predictor in self.fixed.predictors))

    @property
    def groups(self) -> list[str]:
        return list(dict.fromkeys(p.column for random in self.random for p in random.group.predictors))

    @property
    def predictors(self) -> list[Predictor]:
        """Those of the fixed effects and of the random slopes."""
        slopes = [predictor for random in self.random for predictor in random.effects.predictors]
        return list(dict.fromkeys([*self.fixed.predictors, *slopes]))

    @property
    def columns(self) -> list[str]:
        """Every column on the right side."""
        return list(dict.fromkeys([*(predictor.column for predictor in self.predictors), *self.groups]))


@cache
def parse_formula(text: str) -> Formula:
    """Raises ValueError, with the place and the cure."""
    return _Parser(text).formula()


def parse_comparison(text: str) -> tuple[list[str], list[str]]:
    """`a:b | c` gives the factors to compare, and those at whose levels to do so."""
    compared, _, by = text.partition("|")
    first, second = ([name.strip(" `") for name in re.split(r"[:*]", part) if name.strip()] for part in (compared, by))
    if not first or len({*first, *second}) < len(first + second):
        raise ValueError(f'"{text}" names no comparison. Write  session,  session | group  or  session:group.')
    return first, second


def crossed(names: Iterable[str]) -> tuple[Term, ...]:
    """The terms of `a * b * c`."""
    terms: list[Term] = []
    for name in names:
        new = Term((Predictor(name),))
        terms += [new, *(term.times(new) for term in terms)]
    return _tidy(terms)


def _tidy(terms: Iterable[Term]) -> tuple[Term, ...]:
    """Each term once, main effects before interactions."""
    unique: dict[frozenset[Predictor], Term] = {}
    for term in terms:
        unique.setdefault(term.members, term)
    return tuple(sorted(unique.values(), key=lambda term: len(term.predictors)))


class _Parser:
    """Recursive descent. From loosest to tightest: + and -, then * and /, then :, then ^."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens: list[str] = _TOKEN.findall(text)
        self.place = 0

    def formula(self) -> Formula:
        if len(self.tokens) > MOST_SIGNS or self.tokens.count("(") > MOST_SIGNS / 8:
            self.refuse("it is too long")
        outcome = self.predictor()
        self.expect("~")
        random: list[RandomEffects] = []
        fixed = self.sum(random)
        if self.next:
            self.refuse(f'"{self.next}" is not expected there. Put a name with spaces or signs in `backticks`')
        if not fixed.terms and not fixed.intercept:
            self.refuse("it has no fixed effect")
        if len(set(random)) < len(random):
            self.refuse("a random effect is there twice")
        return Formula(outcome, fixed, tuple(random))

    def sum(self, random: list[RandomEffects] | None = None) -> Effects:
        terms: list[Term] = []
        intercept, sign = True, self.take("-") or "+"
        while sign:
            if number := self.take("0", "1"):
                intercept = (number == "1") == (sign == "+")
            elif random is not None and sign == "+" and self.at_random_effect():
                random += self.random_effects()
            elif sign == "+":
                terms += self.product()
            else:
                removed = {term.members for term in self.product()}
                terms = [term for term in terms if term.members not in removed]
            sign = self.take("+", "-")
        return Effects(self.limited(terms), intercept)

    def product(self) -> tuple[Term, ...]:
        terms = self.interaction()
        while sign := self.take("*", "/"):
            right = self.interaction()
            if sign == "*":
                terms = self.limited([*terms, *right, *(a.times(b) for a in terms for b in right)])
            else:
                outer = Term(tuple(Effects(terms).predictors))
                terms = self.limited([*terms, *(outer.times(b) for b in right)])
        return terms

    def interaction(self) -> tuple[Term, ...]:
        terms = self.atom()
        while self.take(":"):
            right = self.atom()
            terms = self.limited([a.times(b) for a in terms for b in right])
        return terms

    def atom(self) -> tuple[Term, ...]:
        if not self.take("("):
            single = Term((self.predictor(),))
            if self.next == "^":
                self.refuse(f"write square({single.name}) for a square")
            return (single,)
        inner = self.sum()
        if not inner.intercept or not inner.terms:
            self.refuse("0 and 1 cannot stand in these brackets")
        self.expect(")")
        terms = inner.terms
        if self.take("^"):
            for _ in range(int(self.take("2", "3", "4") or self.refuse("^ takes 2, 3 or 4")) - 1):
                terms = self.limited([a.times(b) for a in terms for b in inner.terms])
        return terms

    def at_random_effect(self) -> bool:
        depth = 0
        for token in self.tokens[self.place :]:
            depth += (token == "(") - (token == ")")
            if depth <= 0 or (depth == 1 and token in ("|", "||")):
                return depth == 1
        return False

    def random_effects(self) -> list[RandomEffects]:
        self.expect("(")
        effects = self.sum()
        parts = [effects]
        if self.take("||"):
            parts = [Effects(())] * effects.intercept + [Effects((term,), False) for term in effects.terms]
        else:
            self.expect("|")
        if not effects.terms and not effects.intercept:
            self.refuse("a random effect is empty")
        groups = self.product()
        self.expect(")")
        return [RandomEffects(part, group) for group in groups for part in parts]

    def predictor(self) -> Predictor:
        name = self.name()
        if not self.take("("):
            return Predictor(name)
        name = _OTHER_NAMES.get(name, name)
        if name not in (*FUNCTIONS, "I"):
            self.refuse(f'there is no function "{name}". Choose from: {", ".join(FUNCTIONS)}')
        column = self.name()
        for token in "^2)" if name == "I" else ")":
            self.expect(token)
        return Predictor(column, "square" if name == "I" else name)

    def name(self) -> str:
        if not _NAME.fullmatch(token := self.next):
            self.refuse(f"a column's name is expected {self.here}")
        self.place += 1
        return token.strip("`")

    @property
    def next(self) -> str:
        return self.tokens[self.place] if self.place < len(self.tokens) else ""

    @property
    def here(self) -> str:
        return f'in place of "{self.next}"' if self.next else "at its end"

    def take(self, *tokens: str) -> str:
        if (token := self.next) not in tokens:
            return ""
        self.place += 1
        return token

    def expect(self, token: str) -> None:
        if not self.take(token):
            self.refuse(f'"{token}" is expected {self.here}')

    def limited(self, terms: list[Term]) -> tuple[Term, ...]:
        if len(tidy := _tidy(terms)) > MOST_TERMS:
            self.refuse(f"it has more than {MOST_TERMS} terms")
        return tidy

    def refuse(self, cause: str) -> NoReturn:
        raise ValueError(f'the formula "{self.text[:200]}" cannot be read: {cause}.')
