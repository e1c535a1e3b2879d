"""Write a report's files, so that a failed run leaves an earlier report whole."""

import errno
import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from netrel.model.problems import input_error
from netrel.model.result import Result
from netrel.report import plan_cases
from netrel.report.types import result_data


def write_report(
    result: Result, folder: Path, templates: Path | None = None, case_file: Path | None = None
) -> list[Path]:
    """Write a report into a folder, and return the paths of report.html, report.md and result.json.

    Given the result's `case_file`, each plan is also written as a case that extends it.
    """
    from netrel.report.pages.csv_tables import csv_tables, table_headers
    from netrel.report.pages.render import IMAGES, image_header, render

    files = render(result, templates) | csv_tables(result_data(result)) | {"result.json": result.to_json()}
    if case_file:
        files |= plan_cases.plan_cases(result_data(result), case_file, folder)
    written = {folder / name: content for name, content in files.items()}
    read = {(case_file.parent / name).resolve() for name in result.inputs} if case_file else set()
    if clash := [path for path in written if path.suffix == ".yaml" and path.resolve() in read]:
        raise input_error(None, f"{clash[0]}: the case is read from this file; write the report elsewhere")
    _write_together(written)
    # An earlier run's files that this one did not write are stale. Their first line shows that they are ours.
    headers = {image: image_header(image.name) for image in (folder / IMAGES).glob("*.svg")}
    headers |= {folder / name: header for name, header in table_headers().items()}
    if case_file:  # a plan that this case was read from is not stale
        earlier = (folder / plan_cases.PLANS).glob("*.yaml")
        headers |= {path: plan_cases.HEADER for path in earlier if path.resolve() not in read}
    for path, header in headers.items():
        with suppress(OSError):
            if path not in written and path.read_bytes().startswith(header.encode("utf-8", "replace")):
                path.unlink()
    return [folder / name for name in ("report.html", "report.md", "result.json")]


def _write_together(files: Mapping[Path, str]) -> None:
    """Write every file beside its place, and move them in only when all are written."""
    drafts = {path: path.with_name(f".{path.name}.{os.getpid()}.tmp") for path in files}
    try:
        for path, content in files.items():
            if path.is_dir():
                raise IsADirectoryError(errno.EISDIR, "It is a folder")
            path.parent.mkdir(parents=True, exist_ok=True)
            drafts[path].write_bytes(content.encode("utf-8", "replace"))
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        raise input_error(
            None, f"{path}: cannot write this file ({error.strerror}); choose another place"
        ) from error
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()
