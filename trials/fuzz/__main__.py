"""Feeds each reader damaged input for some CPU minutes, and counts what comes out."""

from __future__ import annotations

import argparse
import faulthandler
import os
import resource
import signal
import sys
import tempfile
import time
from collections import Counter
from contextlib import suppress
from itertools import count
from pathlib import Path

from threadpoolctl import threadpool_limits

from trials.fuzz import READERS
from trials.fuzz.judge import cpu_seconds, judge, write_files
from trials.fuzz.reader import Reader

_MAX_BYTES = 3 * 2**30  # of address space, a third of it for the libraries. Beyond it comes a MemoryError
_KEPT_OF_A_KIND = 3
_CLOCK_EVERY = 20  # inputs, since to find the child processes takes longer than to read a value


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m trials.fuzz", description=__doc__)
    parser.add_argument("readers", nargs="*", metavar="READER", help=f"{', '.join(READERS)}; by default all")
    parser.add_argument("--minutes", type=float, default=1.0, help="of CPU, for each reader")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--input", type=int, metavar="K", help="try input K alone, keep it and show the outcome"
    )
    parser.add_argument(
        "--faults", type=Path, default=Path("build/fuzz"), help="the folder for failing inputs"
    )
    options = parser.parse_args()
    if unknown := set(options.readers) - set(READERS):
        parser.error(f"{min(unknown)} is no reader. Choose from: {', '.join(READERS)}.")
    _set_limits()
    faults = 0
    for reader in (READERS[name] for name in options.readers or READERS):
        if options.input is None:
            faults += _run(reader, options.seed, options.minutes, options.faults)
        else:
            faults += _run_one(reader, options.seed, options.input, options.faults)
    return 1 if faults else 0


def _set_limits() -> None:
    faulthandler.enable()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # as Ctrl-C
    threadpool_limits(1)
    os.environ["PYTHONWARNINGS"] = "error::RuntimeWarning"  # for the process that reads STEP
    if sys.platform == "linux":
        resource.setrlimit(resource.RLIMIT_AS, (_MAX_BYTES, resource.getrlimit(resource.RLIMIT_AS)[1]))


def _run_one(reader: Reader, seed: int, number: int, kept: Path) -> bool:
    folder = kept / f"{reader.name}-{seed}-{number}"
    outcome = judge(reader, reader.input(seed, number), folder)
    print(f"{folder}: {outcome.verdict} {outcome.kind}\n{outcome.detail}".strip())
    return outcome.verdict == "fault"


def _run(reader: Reader, seed: int, minutes: float, kept: Path) -> int:
    """Returns the number of faults. Ctrl-C ends this reader's run early, with its counts."""
    verdicts: Counter[str] = Counter()
    kinds: Counter[str] = Counter()
    start, slowest = cpu_seconds(), 0.0
    with tempfile.TemporaryDirectory() as scratch, suppress(KeyboardInterrupt):
        for number in count():
            if number % _CLOCK_EVERY == 0 and cpu_seconds() - start >= 60 * minutes:
                break
            files = reader.input(seed, number)
            before = time.process_time()
            outcome = judge(reader, files, Path(scratch))
            slowest = max(slowest, time.process_time() - before)
            verdicts[outcome.verdict] += 1
            if outcome.verdict != "fault":
                continue
            kinds[outcome.kind] += 1
            if kinds[outcome.kind] <= _KEPT_OF_A_KIND:
                folder = kept / f"{reader.name}-{seed}-{number}"
                write_files(files | {"fault.txt": outcome.detail.encode(errors="replace")}, folder)
                print(f"{folder}: {outcome.kind}", flush=True)
    spent = (cpu_seconds() - start) / 60
    print(
        f"{reader.name}, seed {seed}: {spent:.3g} CPU minutes, {verdicts.total()} inputs, "
        f"{verdicts['read']} read, {verdicts['refused']} refused, {verdicts['fault']} faults, "
        f"slowest {slowest:.1f} s",
        flush=True,
    )
    for kind, times in kinds.most_common():
        print(f"{times:6} {kind}")
    return verdicts["fault"]


if __name__ == "__main__":
    sys.exit(main())
