"""The order of an autoregressive model, which resolves rhythms by the time that it spans."""

from collections.abc import Iterator

from premotor.core.settings import Problem

# Tabernig et al. (2021) have order 16 at 256 Hz.
_ORDER, _RATE = 16, 256
_LEAST_SHARE = 0.75


def model_order(given: int | None, sfreq: float) -> int:
    return given or max(_ORDER, round(_ORDER * sfreq / _RATE))


def order_problems(given: int | None, sfreq: float, seconds: float) -> Iterator[Problem]:
    order, fitting = model_order(given, sfreq), _ORDER * sfreq / _RATE
    if seconds * sfreq < 2 * order:
        yield Problem("order", f"{order} is over half of a segment's {seconds * sfreq:g} samples. Lower it.")
    elif order < _LEAST_SHARE * fitting:
        yield Problem(
            "order",
            f"at {sfreq:g} Hz, {order} spans only {1000 * order / sfreq:.0f} ms, which blurs one rhythm into the next. "
            f"Leave it out to get {model_order(None, sfreq)}.",
            fatal=False,
        )
