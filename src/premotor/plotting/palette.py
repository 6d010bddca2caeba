"""Colours that readers with the common kinds of colour blindness can tell apart. Quick to import."""

from collections.abc import Collection, Iterable, Mapping

from premotor.core.labels import natural_key

# Okabe and Ito's colours, for conditions.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#F0E442")
# Paul Tol's muted colours, for groups, sessions and all else, so that none of those looks like a condition.
MUTED = ("#332288", "#CC6677", "#44AA99", "#999933", "#882255", "#88CCEE", "#AA4499", "#117733", "#DDCC77")


def condition_colours(sets: Iterable[Collection[str]], given: Mapping[str, str] | None = None) -> dict[str, str]:
    """One colour for each condition in the sets of epochs. Colours are used again only in other sets, if they last."""
    sets, chosen = list(sets), dict(given or {})
    # The first colours are the most unlike, so they go to the conditions that have the most to be told from.
    company = {name: max(len(own) for own in sets if name in own) for names in sets for name in names}
    for name in sorted(company.keys() - chosen.keys(), key=lambda name: (-company[name], natural_key(name))):
        beside = [chosen.get(other) for names in sets if name in names for other in names]
        used = list(chosen.values())
        chosen[name] = min(
            PALETTE + MUTED, key=lambda colour: (beside.count(colour), colour in MUTED, used.count(colour))
        )
    return chosen
