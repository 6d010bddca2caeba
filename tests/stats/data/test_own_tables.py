"""A user's own table, and participants.tsv, all the way to the statistics."""

import openpyxl
import pytest
from support.running import run_study
from support.untidy import signal

from premotor.core.errors import PremotorError
from premotor.io.tables import read_table

ROWS = [["participant_id", "group", "score"]]
ROWS += [[f"sub-{n:02}", "ab"[n % 2], score] for n, score in enumerate([1.5, 4.25, 2.5, 7.5, 0.75, 5.0], 1)]


def compared(study, name, **test):
    config = study.config(statistics={"groups": {"test": "ttest", "between": "group", **test}})
    results = run_study(config, study.folder / f"results-{name}")
    return read_table(results / "statistics" / "groups.tsv").rows, results


def test_any_way_of_saving_scores_gives_the_same_statistics(study):
    tabs = "\n".join("\t".join(map(str, row)) for row in ROWS)
    (study.folder / "a.tsv").write_text(tabs)
    (study.folder / "b.csv").write_text(tabs.replace("\t", ","), encoding="utf-8-sig")
    german = "Scores, week 1\n\n" + tabs.replace("\t", ";").replace(".", ",")
    (study.folder / "c.csv").write_text(german, encoding="utf-16")
    book = openpyxl.Workbook()
    for row in [["Scores"], *ROWS]:
        book.active.append(row)
    book.save(study.folder / "d.xlsx")
    names = ["a.tsv", "b.csv", "c.csv", "d.xlsx"]
    first, *others = (compared(study, name, table=str(study.folder / name), value="score")[0] for name in names)
    assert abs(float(first[0]["estimate"])) == pytest.approx(4) and others == [first] * 3


def test_a_test_says_whom_the_participants_table_lacks(study):
    for number in range(2, 6):
        study.record(signal(number), name=f"sub-{number:02}_task-step")
    (study.root / "participants.tsv").write_text("\n".join("\t".join(row[:2]) for row in ROWS[:5]))
    where = {"condition": "left", "site": "Cz", "window": "late", "measure": "mean_amplitude"}
    rows, results = compared(study, "lacking", analysis="wave", where=where)
    (excluded,) = read_table(results / "tables" / "exclusions.tsv").rows
    assert rows[0]["n"] == "4" and excluded["participant_id"] == "sub-05" and "group" in excluded["reason"]
    (study.root / "participants.tsv").write_text("\n".join(row[0] for row in ROWS))
    with pytest.raises(PremotorError, match='no column "group"'):
        compared(study, "one column", analysis="wave", where=where)
