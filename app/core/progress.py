"""What long work tells its front end. A study's threads inherit the listeners."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

# It is told what is being done, and the share of the work that is done (0 to 1), if that is known.
Listener = Callable[[str, float | None], None]
DecisionListener = Callable[[Sequence[str]], None]

_listener: ContextVar[Listener] = ContextVar("listener", default=lambda _doing, _share: None)
_on_decision: ContextVar[DecisionListener] = ContextVar("on_decision", default=lambda _: None)


def report(doing: str, share: float | None = None) -> None:
    """Say what is being done. A listener may raise an error to stop the work."""
    _listener.get()(doing, share)


def announce_decision(sentences: Sequence[str]) -> None:
    """Give the decision as soon as it is known, before the checks and the storing."""
    _on_decision.get()(sentences)


@contextmanager
def listening(listener: Listener, on_decision: DecisionListener = lambda _: None) -> Iterator[None]:
    """Send progress to these listeners within the block. A report without a share gets the last."""
    last_share = None

    def tell(doing: str, share: float | None) -> None:
        nonlocal last_share
        last_share = last_share if share is None else share
        listener(doing, last_share)

    tokens = _listener.set(tell), _on_decision.set(on_decision)
    try:
        yield
    finally:
        _listener.reset(tokens[0])
        _on_decision.reset(tokens[1])
