"""The header's name and birth date leave the annotations, and the events' labels stay."""

import mne
import numpy as np
import pytest

from premotor.dataset.reading.identity import identity_in
from premotor.dataset.reading.scrubbing import forget

HEADER = "7 F 02-MAY-1951 Quoekka_Zebedee_Hand"


@pytest.fixture
def scrubbed(tmp_path):
    def run(header, label, times=1):
        (path := tmp_path / "header.edf").write_bytes(b"0".ljust(8) + header.encode().ljust(248))
        raw = mne.io.RawArray(np.zeros((1, 100)), mne.create_info(1, 10), verbose="error")
        raw.set_annotations(mne.Annotations(np.arange(times), 0, label))
        forget(raw, identity_in(path))
        return raw.annotations.description[0]

    return run


@pytest.mark.parametrize("name", ["Quoekka", "QUÖKKA", "quokka", "Zebedees", "ZebedeeQuökka"])
def test_any_word_of_the_name_goes(scrubbed, name):
    assert scrubbed(HEADER, f"BAD_{name} coughs") == "BAD_(…) coughs"


@pytest.mark.parametrize("header", [HEADER, "Quokka 19510502", "Quokka Jan 02.05.1951"])
@pytest.mark.parametrize(
    "date",
    ["02-MAY-1951", "2.5.1951", "05/02/51", "1951-05-02", "19510502", "02051951", "2. Mai 1951", "May 2nd, 1951"],
)
def test_the_birth_date_goes_in_any_spelling(scrubbed, header, date):
    assert scrubbed(header, f"Quokka, born {date}; seen 03.05.2021") == "(…), born (…); seen 03.05.2021"


@pytest.mark.parametrize(
    ("header", "label"),
    [(HEADER, "left hand"), ("X X X Li_Wu", "li"), ("Grasp force study", "grasp"), ("X X X Marke_Tom", "Marker 1")],
)
def test_the_labels_of_events_stay(scrubbed, header, label):
    assert scrubbed(header, label, times=3) == label
