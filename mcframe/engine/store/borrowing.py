"""What a design's folders share: computed results, and how often --fresh has invalidated them."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from pathlib import Path

from mcframe.engine.schedule import missing_spans
from mcframe.engine.store.database import FILE_NAME, Store
from mcframe.errors import McframeError


def _other_stores(folders: Sequence[Path]) -> Iterator[Store]:
    for folder in folders:
        if not (folder / FILE_NAME).is_file():
            continue
        # Its own run reports what is wrong with it.
        with suppress(McframeError), closing(Store(folder)) as other:
            yield other


def latest_generations(
    store: Store, folders: Sequence[Path], fresh: Collection[str]
) -> dict[str, int]:
    """Of each method, over all the folders. Those in `fresh` start a new one, in every cell."""
    latest = store.generations()
    for other in _other_stores(folders):
        with suppress(McframeError):
            latest |= {
                name: n for name, n in other.generations().items() if n > latest.get(name, 0)
            }
    latest |= {name: latest.get(name, 0) + 1 for name in fresh}
    store.set_generations(latest)
    return latest


def borrow(store: Store, folders: Sequence[Path], wanted: Mapping[str, int]) -> None:
    for other in _other_stores(folders):
        missing = {key: missing_spans(store.spans(key), count) for key, count in wanted.items()}
        missing = {key: spans for key, spans in missing.items() if spans}
        if not missing:
            return
        found = []
        with suppress(McframeError):
            for key, spans in missing.items():
                chunks = other.chunks(key, wanted[key])
                found += [chunk.within(*span) for span in spans for chunk in chunks]
        store.add(chunk for chunk in found if chunk.values.shape[1])
