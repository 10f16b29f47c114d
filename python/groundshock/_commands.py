"""The commands as functions. With no `output`, their files go to a folder that is then removed."""

import dataclasses
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from . import _native, _warnings
from ._input import FilePath, ModelSource, Settings, assignments, cores, read_model
from ._native import AnalysisError, InputError
from ._results import Result, load

Told = tuple[list[tuple[str, str]], list[str]]

MOST_FAILURES_SHOWN = 5


@contextmanager
def _folder(output: FilePath | None) -> Iterator[Path]:
    if output is not None:
        yield Path(output)
        return
    with tempfile.TemporaryDirectory(prefix="groundshock-") as path:
        yield Path(path)


def _read_back(folder: Path, output: FilePath | None) -> Result:
    return dataclasses.replace(load(folder), folder=None if output is None else folder)


def _stamp(path: Path) -> int | None:
    return path.stat().st_mtime_ns if path.exists() else None


def run(
    model: ModelSource,
    *,
    set: Settings | None = None,
    output: FilePath | None = None,
    threads: int | None = None,
    resume: bool = False,
) -> Result:
    """Runs a model: a TOML file, or a dict with the same keys, whose paths start from the current folder.

    `set` changes values, under the keys of `--set`. `output` keeps the files, with the frames for ParaView, and
    `resume` goes on from the checkpoint there.
    """
    if resume and output is None:
        raise InputError("there is nothing to resume from\n  = give the run's folder as `output`")
    without_frames = {"output.frames": 0} if output is None else {}
    checked = read_model(model, set, without_frames)
    with _folder(output) as folder:
        earlier = _stamp(folder / "summary.json")
        try:
            checked.run(folder, cores(threads, "threads"), resume)
        except AnalysisError as error:
            # A run that fails in setting up writes nothing, and an earlier one's results must not pass for its own.
            has_written = _stamp(folder / "summary.json") not in (earlier, None)
            error.result = _read_back(folder, output) if has_written else None
            raise
        result = _read_back(folder, output)
    _warnings.issue(result.warnings, depth=1)
    return result


def _study(
    action: Callable[[_native.Study], Told],
    file: FilePath,
    settings: Settings | None,
    output: FilePath | None,
    jobs: int | None = None,
) -> Result:
    with _folder(output) as folder:
        warnings, failures = action(_native.Study(file, assignments(settings), folder, cores(jobs, "jobs")))
        texts = [_warnings.text_of(message, advice) for message, advice in warnings]
        result = dataclasses.replace(_read_back(folder, output), warnings=texts)
    _warnings.issue(result.warnings, depth=2)
    if failures:
        lines = failures[:MOST_FAILURES_SHOWN]
        if len(failures) > len(lines):
            lines.append(f"and {len(failures) - len(lines)} more")
        if output is None:
            lines.append("  = those files are kept only if you give `output`")
        error = AnalysisError("\n".join(lines))
        error.result = result
        raise error
    return result


def soil_test(file: FilePath, *, set: Settings | None = None, output: FilePath | None = None) -> Result:
    """Tests a material at one point. `tables` has one for each test."""
    return _study(_native.Study.soil_test, file, set, output)


def fit(file: FilePath, *, set: Settings | None = None, output: FilePath | None = None) -> Result:
    """Fits a material's constants to laboratory sheets. See `tables["constants"]`."""
    return _study(_native.Study.fit, file, set, output)


def sweep(
    file: FilePath, *, set: Settings | None = None, output: FilePath | None = None, jobs: int | None = None
) -> Result:
    """Runs a sweep, with any threshold or scatter. `set` changes its model. See `tables["sweep"]`."""
    return _study(_native.Study.sweep, file, set, output, jobs)


def calibrate(
    file: FilePath, *, set: Settings | None = None, output: FilePath | None = None, jobs: int | None = None
) -> Result:
    """Fits keys of a model to its records. `set` changes that model. See `tables["constants"]`."""
    return _study(_native.Study.calibrate, file, set, output, jobs)


def converge(
    model: FilePath,
    *,
    set: Settings | None = None,
    output: FilePath | None = None,
    jobs: int | None = None,
    tolerance: float | str = "2 %",
    time: float | str = "2 min",
    memory: str | None = None,
) -> Result:
    """Refines a model's mesh and step, and gives each peak with its error in `tables["convergence"]`."""
    return _study(lambda study: study.converge(str(tolerance), str(time), memory), model, set, output, jobs)
