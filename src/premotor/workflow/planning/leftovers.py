"""Results of an earlier config, which look like current ones. They are named, and never deleted."""

from contextlib import suppress

from premotor.core.errors import PremotorError, listing
from premotor.core.text import read_json
from premotor.io.formats import RECORDS_FOLDER
from premotor.workflow.planning.plan import Plan


def leftovers(plan: Plan) -> list[str]:
    """The group's tables and the alternatives' folders that a job once wrote, and that no job now keeps up to date."""
    found = [
        f"alternatives/{path.parent.name}/"
        for path in plan.results.glob("alternatives/*/choices.json")
        if str(path) not in plan.makers
    ]
    for record in (plan.results / RECORDS_FOLDER).glob("*.json"):
        if str(record) not in plan.makers:
            with suppress(PremotorError):
                outputs = read_json(record).get("outputs", [])
                found += [name for name in outputs if _is_left(plan, name)]
    return sorted(set(found))


def leftover_warnings(plan: Plan) -> list[str]:
    if not (names := leftovers(plan)):
        return []
    return [
        f"{plan.results} still holds results that this config no longer makes or updates: {listing(names)}. "
        "Delete them before you share the folder."
    ]


def _is_left(plan: Plan, name: str) -> bool:
    path = plan.results / name
    is_table = name.endswith(".tsv") and name.startswith(("tables/", "statistics/", "alternatives/"))
    in_an_alternative = name.startswith("alternatives/") and name.count("/") > 1
    return is_table and not in_an_alternative and str(path) not in plan.makers and path.exists()
