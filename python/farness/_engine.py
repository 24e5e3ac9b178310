"""Runs native calls so that Python stays alive: Ctrl-C, progress, warnings, threads and forks.

A native call blocks, and Python handles signals only in its main thread. So each call runs on a
thread of its own, while the caller waits, relays the engine's news, and cancels it on any exception.
Only a call on a tiny graph runs on the caller's thread, since it ends before another would start.

An engine runs one job at a time. Idle ones are kept, so that their threads and GPUs stay open.
"""

import atexit
import json
import os
import queue
import sys
import threading
from collections.abc import Callable, Generator
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any, Generic, TypeVar

import numpy as np

from . import _native
from ._messages import warn
from ._options import RunOptions
from ._progress import Progress

T = TypeVar("T")

_POLL_SECONDS = 0.05

_GRACE_SECONDS = 0.5
"""How long a cancelled call is waited for. One that cannot stop, such as a read, is left to end."""

_IDLE_ENGINES = 4

TINY = 64
"""Up to so many vertices, searches from all of them take a millisecond or so, and fill one block."""

_BLOCKS_AHEAD = 2
"""How far a stream may run ahead of its reader."""


class _Engines:
    """The engines of this process."""

    def __init__(self, parent: "_Engines | None" = None) -> None:
        self._idle: list[tuple[str, _native.Engine]] = []
        self._lock = threading.Lock()
        self.tasks: set[_Task[Any]] = set()
        self.opened_gpus = False
        self._forked_with_gpus: bool = parent is not None and (
            parent.opened_gpus or parent._forked_with_gpus
        )

    def keywords(self, options: RunOptions) -> dict[str, Any]:
        """What the native engine takes for `options`."""
        keywords: dict[str, Any] = {key: it for key, it in options.items() if it is not None}
        keywords.pop("quiet", None)
        seed, device = keywords.pop("seed", None), keywords.pop("device", "auto")
        if keywords.get("verify"):
            keywords["verify_seed"] = seed
        if "memory" in keywords:
            keywords["memory"] = str(keywords["memory"])
        names = ",".join(map(str, device)) if isinstance(device, list | tuple) else str(device)
        names = names.strip().lower()
        if names == "auto" and self._forked_with_gpus:
            warn(f'{_FORKED}, so this job runs on the CPU; {_SPAWN}, or say device="cpu"')
            names = "cpu"
        elif names not in ("auto", "cpu"):
            self.require_gpus()
        return keywords | {"devices": names}

    def require_gpus(self) -> None:
        """Refuses to touch a driver that the parent process has started."""
        if self._forked_with_gpus:
            raise RuntimeError(f'{_FORKED}; {_SPAWN}, or use device="cpu"')

    def take(self, keywords: dict[str, Any]) -> _native.Engine:
        """An idle engine with these options, or else a new one."""
        wanted = repr(keywords)
        with self._lock:
            for index, (key, _) in enumerate(self._idle):
                if key == wanted:
                    return self._idle.pop(index)[1]
        engine = _native.Engine(keywords)
        self.opened_gpus |= keywords["devices"] not in ("auto", "cpu")
        return engine

    def keep(self, keywords: dict[str, Any], engine: _native.Engine) -> None:
        """Takes back an engine whose job has succeeded."""
        if "checkpoint" not in keywords:
            with self._lock:
                self._idle = [*self._idle, (repr(keywords), engine)][-_IDLE_ENGINES:]

    def close(self) -> None:
        """Stops all work and closes the GPUs, while their drivers are still there."""
        for task in list(self.tasks):
            task.cancel()
        self._idle = []


_FORKED = "this process was forked after a GPU was opened, and GPUs do not survive that"
_SPAWN = 'start processes with multiprocessing\'s "spawn"'

_engines = _Engines()


def _after_fork() -> None:
    global _engines
    _engines = _Engines(_engines)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
atexit.register(lambda: _engines.close())


def _quiet_mesa() -> None:
    """Without a desktop, Mesa's device selection complains on standard error. It serves only to put
    a display's GPU first, so it is switched off there, unless the user has set it to work."""
    if sys.platform == "linux" and os.environ.keys().isdisjoint(_DEVICE_SELECTION):
        os.environ.setdefault("NODEVICE_SELECT", "1")


_DEVICE_SELECTION = "XDG_RUNTIME_DIR", "MESA_VK_DEVICE_SELECT", "DRI_PRIME"
_quiet_mesa()


def _load_numpy_api() -> None:
    """The binding loads NumPy's C API at its first array, and panics if a Ctrl-C is pending then.
    So that happens at import, in a search of nothing, and not at the end of a long call."""
    units = np.zeros(0, np.uint64)
    arcs = SimpleNamespace(offsets=np.zeros(1, np.int64), heads=np.zeros(0, np.uint32), units=units)
    _native.settle_order(arcs, [], units.copy())


_load_numpy_api()


@dataclass
class Finished(Generic[T]):
    """What a call has returned, and the engine's report of the run."""

    value: T
    usage: "_native.Figures"


class _Task(Generic[T]):
    """A native call on its own thread. It posts any blocks, then `Finished` or an exception."""

    def __init__(
        self,
        work: Callable[[_native.Engine, Callable[[Any], bool]], T],
        options: RunOptions,
        patient: bool,
    ) -> None:
        self._engines = _engines
        self._keywords = _engines.keywords(options)
        self._engine = _engines.take(self._keywords)
        self._quiet = options.get("quiet", False)
        self._grace = None if patient or "checkpoint" in self._keywords else _GRACE_SECONDS
        self._mail: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._room = threading.Semaphore(_BLOCKS_AHEAD)
        self._cancelled = False
        self._thread = threading.Thread(target=self._work, args=[work], name="farness", daemon=True)

    def _work(self, work: Callable[[_native.Engine, Callable[[Any], bool]], T]) -> None:
        try:
            self._mail.put(Finished(work(self._engine, self._post), self._engine.usage()))
        except BaseException as error:  # noqa: BLE001 (the caller's thread raises it)
            self._mail.put(error)

    def _post(self, block: Any) -> bool:
        if not self._cancelled:
            self._room.acquire()
            self._mail.put(block)
        return not self._cancelled

    def cancel(self) -> None:
        """Asks the call to end, and waits for that."""
        self._cancelled = True
        self._engine.cancel()
        self._room.release()
        if self._thread.is_alive() and not sys.is_finalizing():
            self._thread.join(self._grace)

    def follow(self, tiny: bool = False) -> Generator[Any, None, Finished[T]]:
        """Starts the call, yields its blocks, and returns its end."""
        progress = Progress(self._quiet)
        try:
            self._engines.tasks.add(self)
            if tiny:
                self._thread.run()
            else:
                self._thread.start()
            while not isinstance(post := self._next(progress), Finished):
                self._room.release()
                yield post
        except BaseException:
            self.cancel()
            raise
        finally:
            progress.clear()
            self._engines.tasks.discard(self)
        workers = json.loads(post.usage["json"])["run"]["workers"]
        self._engines.opened_gpus |= any(worker["kind"] != "cpu" for worker in workers)
        self._engines.keep(self._keywords, self._engine)
        return post

    def _next(self, progress: Progress) -> Any:
        while True:
            if self._engines is not _engines:
                raise RuntimeError("these rows belong to the parent process; ask for them again")
            try:
                post = self._mail.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                post = None
            news = self._engine.news()
            for line in news["warnings"] + ([] if self._quiet else news["notices"]):
                progress.clear()
                warn(line)
            if isinstance(post, BaseException):
                # The frames of the other thread would tell the user nothing.
                raise post.with_traceback(None)
            progress.show(news)
            if post is not None:
                return post


def call(
    work: Callable[[_native.Engine], T],
    options: RunOptions,
    *,
    patient: bool = False,
    tiny: bool = False,
) -> Finished[T]:
    """Runs `work` with an engine. If `patient`, not even Ctrl-C returns before it has stopped."""
    try:
        next(_Task(lambda engine, _: work(engine), options, patient).follow(tiny))
    except StopIteration as end:
        finished: Finished[T] = end.value
    return finished


def rows(
    graph: _native.Graph, keywords: dict[str, Any], options: RunOptions, *, tiny: bool = False
) -> Generator["_native.Block", None, None]:
    """Yields blocks of distances as the engine finds them. Closing it ends the job."""
    yield from _Task(lambda it, post: it.rows(graph, keywords, post), options, False).follow(tiny)


def devices(keywords: dict[str, Any], quiet: bool) -> "_native.Figures":
    """Lists the devices, which starts their drivers."""
    _engines.require_gpus()
    _engines.opened_gpus |= keywords["check"] or keywords["benchmark"] is not None
    found = call(lambda engine: engine.devices(keywords), {"device": "cpu", "quiet": quiet}).value
    gpus = json.loads(found["json"])["devices"][1:]
    _engines.opened_gpus |= any(not gpu["software"] for gpu in gpus)
    return found
