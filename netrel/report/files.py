"""Write a report's files."""

from pathlib import Path

from netrel.model.result import Result


def write_report(result: Result, folder: Path, templates: Path | None = None) -> list[Path]:
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "result.json").write_text(result.to_json(), encoding="utf-8")
    return [folder / "result.json"]
