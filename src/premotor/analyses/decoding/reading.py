"""A job's trials as a design and as signals, read one session at a time."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np

from premotor.analyses.decoding.features import leading_eigenvectors, moving_standardised
from premotor.analyses.decoding.settings import ClassicalSettings, Decoding, NetworkSettings
from premotor.analyses.decoding.splits import Design, TooFew
from premotor.analyses.decoding.stage import is_stage
from premotor.core.channels import find_channel
from premotor.core.errors import PremotorError, listing
from premotor.core.findings import Findings
from premotor.core.job import Job, session_label
from premotor.core.labels import NOT_APPLICABLE, Row, natural_key, to_number
from premotor.epochs.reading.sites import site_weights
from premotor.epochs.reading.trials import Trials
from premotor.io.arrays import Array, in_window
from premotor.io.tables import find_column, read_table
from premotor.spectral.filters import band_pass, fir_seconds

ModelJob = Job[ClassicalSettings | NetworkSettings]


def sessions_of(job: ModelJob) -> list[tuple[str, str]]:
    return job.settings.sessions or [(job.participant, job.session)]


@dataclass(frozen=True)
class _Session:
    participant: str
    session: str
    trials: Trials
    rows: list[Row]
    """The trials to decode, in order of time, each with its class and its bout."""

    @property
    def label(self) -> str:
        return session_label(self.participant, self.session)


class Reader:
    """`sites` are those of a pre-trained network, if any. The signals of `unread` participants are never opened."""

    def __init__(
        self,
        job: ModelJob,
        settings: Decoding,
        findings: Findings,
        sites: list[str] | None = None,
        unread: Collection[str] = (),
    ) -> None:
        self.settings, self._job = settings, job
        self.classes = job.settings.classes
        whose = sessions_of(job)
        sessions = []
        for (participant, session), trials, table in zip(whose, Trials.each(job), job.inputs["trials"], strict=True):
            if rows := self._rows(participant, session, trials, read_table(table).rows):
                sessions.append(_Session(participant, session, trials, rows))
            elif job.settings.traits.get(participant) == NOT_APPLICABLE:
                for model in job.settings.models:
                    reason = f'has no "{settings.target}"'
                    findings.exclude(reason, participant_id=participant, session=session, window=model)
        self._sessions = [one for one in sessions if one.participant not in unread]
        if not self._sessions:
            raise TooFew("no trial is left")
        self.sfreq = sessions[0].trials.sfreq
        self.sites = sites or self._shared_sites(sessions, findings)
        self.design = self._design()

    @property
    def rows(self) -> list[Row]:
        """The trials, in the design's order."""
        return [row for one in self._sessions for row in one.rows]

    @property
    def rank(self) -> int:
        """The most dimensions that the signals span. Sessions lack different ones, so together they may span all."""
        ranks = [one.trials.cleaned.about.rank for one in self._sessions]
        return min(len(self.sites), sum(ranks))

    @property
    def positions(self) -> Array:
        """Sites × xyz in the first session. A named site lies amid the electrodes that it adds."""
        first = self._sessions[0]
        points = np.array(first.trials.positions)
        return np.array([points[weights > 0].mean(axis=0) for weights in self._weights(first)])

    def features(self, of: Callable[[Array], Array], filtered: bool = True, phases: bool = False) -> Array:
        """`of` each session's trials × sites × samples, joined in the design's order."""
        joined, start = None, 0
        for session in self._sessions:
            own = of(self._signals(session, filtered, phases))
            joined = np.empty((len(self.design), *own.shape[1:]), own.dtype) if joined is None else joined
            joined[start : start + len(own)] = own
            start += len(own)
        assert joined is not None
        return joined

    def _signals(self, session: _Session, filtered: bool, phases: bool) -> Array:
        band = self.settings.passband if filtered else None
        memory = math.ceil((self.settings.standardise or 0) * self.sfreq) if filtered else 0
        pad = memory / self.sfreq + (fir_seconds(self.sfreq, *band) / 2 if band else 0)
        conditions, weights = session.trials.by_condition(pad), self._weights(session)
        by_sample = {row["signal_sample"]: one.data[i] for one in conditions for i, row in enumerate(one.rows)}
        data = np.array([weights @ by_sample[row["signal_sample"]] for row in session.rows])
        inside = np.flatnonzero(in_window(conditions[0].times, self._window(session.trials)))
        if band:
            data = band_pass(data, self.sfreq, *band)
        if phases:
            return leading_eigenvectors(data)[..., inside]
        data = data[..., inside[0] - memory : inside[-1] + 1]
        return moving_standardised(data, memory) if memory else data

    def _window(self, trials: Trials) -> tuple[float, float]:
        start, end = self.settings.window or (-np.inf, np.inf)
        return max(start, trials.times[0]), min(end, trials.times[-1])

    def _weights(self, session: _Session) -> Array:
        trials, named = session.trials, self._job.settings.sites
        return np.array(
            list(site_weights(self.sites, named, trials.channels, [], Findings(session.participant)).values())
        )

    def _shared_sites(self, sessions: list[_Session], findings: Findings) -> list[str]:
        wanted, named = self.settings.sites, self._job.settings.sites
        if wanted == ["all"]:
            wanted = list(dict.fromkeys(name for one in sessions for name in one.trials.channels))
            shared = [name for name in wanted if all(find_channel(name, one.trials.channels) for one in sessions)]
        else:
            formed = [
                site_weights(
                    wanted, named, one.trials.channels, one.trials.cleaned.about.dropped, Findings(one.participant)
                )
                for one in sessions
            ]
            shared = [name for name in wanted if all(name in own for own in formed)]
        if not shared:
            raise TooFew("no site is good in every session")
        if lost := [name for name in wanted if name not in shared]:
            findings.note(f"Decoding goes without {listing(lost)}, which a session lacks or has dropped as bad.")
        return shared

    def _rows(self, participant: str, session: str, trials: Trials, table: list[Row]) -> list[Row]:
        settings, rows = self.settings, dict[str, Row]()
        fixed = session if settings.target == "session" else self._job.settings.traits.get(participant)
        for row in table:
            name = fixed or row["condition"]
            if name in self.classes and row["onset"] != NOT_APPLICABLE:
                earlier = rows.get(row["trial"])
                if earlier and earlier["kept"] == row["kept"] == "true" and earlier["class"] != name:
                    raise PremotorError(
                        f"In {row['recording']}, the event at {row['onset']} s is both {earlier['class']} and {name}, "
                        f"and a trial can have one class only. Make the conditions of epochs.{settings.epochs} "
                        "exclusive, or choose among them with `classes`."
                    )
                if not earlier or earlier["kept"] != "true":
                    rows[row["trial"]] = {"stage": self._stage(session, row)} | _essentials(row) | {"class": name}
        ordered = [rows[number] for number in sorted(rows, key=natural_key)]
        start, end = self._window(trials)
        # What is read ahead of a trial, to scale it by, may be another trial: that matters where trials are split.
        span = end - start + (settings.standardise or 0) * (settings.split == "trial")
        if trials.settings.every:
            # Dropped epochs still join their neighbours.
            ordered = _with_bouts(ordered, span, trials.settings.every, trials.sfreq)
            return [row for row in ordered if row["kept"] == "true"]
        kept = [row for row in ordered if row["kept"] == "true"]
        return _with_bouts(kept, span, None, trials.sfreq)

    def _stage(self, session: str, row: Row) -> str:
        if (column := self.settings.stage_column) in (None, "session"):
            return session if column else NOT_APPLICABLE
        return row[found] if (found := find_column(str(column), row)) else NOT_APPLICABLE

    def _design(self) -> Design:
        pairs = [(one, row) for one in self._sessions for row in one.rows]
        stages, train_on = [row["stage"] for _, row in pairs], self.settings.train_on.items()
        return Design(
            label=np.array([self.classes.index(row["class"]) for _, row in pairs]),
            participant=np.array([one.participant for one, _ in pairs]),
            session=np.array([one.session for one, _ in pairs]),
            recording=np.array([row["recording"] for _, row in pairs]),
            number=np.array([int(row["trial"]) for _, row in pairs]),
            bout=np.array([int(row["bout"]) for _, row in pairs]),
            stage=np.array(stages),
            trains=np.array([all(is_stage(column, stage, label) for column, label in train_on) for stage in stages]),
        )


def _essentials(row: Row) -> Row:
    names = ("trial", "condition", "recording", "onset", "duration", "kept", "signal_sample")
    return {name: row.get(name, NOT_APPLICABLE) for name in names}


def _with_bouts(rows: list[Row], span: float, every: float | None, sfreq: float) -> list[Row]:
    """A trial joins the one before it if the `span` seconds that are read overlap, or if one event holds both."""
    numbered: list[Row] = []
    for row in rows:
        bout = row["trial"]
        if numbered and (last := numbered[-1])["recording"] == row["recording"]:
            gap = float(row["onset"]) - float(last["onset"])
            one_event = False
            if every and (row["condition"], row["duration"]) == (last["condition"], last["duration"]):
                # An event's duration also spans its bad stretches, and a whole run has none.
                since = float(row["onset"]) - float(last["start"])
                one_event = (
                    since + every < (to_number(row["duration"]) or np.inf) + 2 / sfreq or gap < every + 1 / sfreq
                )
            if one_event or gap < span - 0.5 / sfreq:
                bout = last["bout"]
            row = row | {"start": last["start"] if one_event else row["onset"]}
        numbered.append({"start": row["onset"]} | row | {"bout": bout})
    return numbered
