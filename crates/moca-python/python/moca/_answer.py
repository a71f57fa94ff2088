"""What every answer offers: the formats of the `moca` command, and a report in a notebook."""

import html
import json
from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _native
from ._messages import Language, told

if TYPE_CHECKING:
    import pandas

FORMATS = {f".{name}": name for name in ("csv", "json", "html", "xlsx")} | {".txt": "default"}
REALS = {"time", "mean", "std_dev", "ci90", "probability", "rrw"}


class Answer:
    """Printed, it is the listing. In a notebook, it is the report."""

    def __init__(self, native: _native.Results | _native.Findings, language: Language) -> None:
        self._source, self._language = native, language

    def render(self, format: str = "default") -> str:
        """Its text in a format of the `moca` command, such as `csv`, `json` or `html`."""
        content = told(lambda: self._source.render(format))
        if content.startswith(b"PK\x03\x04"):
            raise self._language.error(
                'a workbook is no text: use `write("results.xlsx")`',
                'un classeur n\'est pas un texte : utilisez `write("resultats.xlsx")`',
            )
        return content.decode()

    def write(self, path: str | PathLike[str], format: str | None = None) -> None:
        """Writes a file, by default in the format of its suffix: txt, csv, json, html or xlsx."""
        chosen = format or FORMATS.get(Path(path).suffix.lower())
        if chosen is None:
            raise self._language.error(
                f'name a `format` for "{path}", or end its name with one of {", ".join(FORMATS)}',
                f'donnez un `format` pour "{path}", ou terminez son nom par l\'un de {", ".join(FORMATS)}',
            )
        Path(path).write_bytes(told(lambda: self._source.render(chosen)))

    def to_dict(self) -> dict[str, Any]:
        """All that the format `json` holds."""
        return dict(json.loads(self.render("json")))

    def __str__(self) -> str:
        return self.render()

    def _repr_html_(self) -> str:
        # A frame keeps the styles of the report and of the notebook apart. Its links would lead to the notebook.
        page = self.render("html").replace("<head>", '<head><base href="about:srcdoc">', 1)
        style = "width: 100%; height: 40em; border: 0; resize: vertical; background: white"
        return f'<iframe title="moca" style="{style}" srcdoc="{html.escape(page)}"></iframe>'

    def _frame(
        self, columns: Sequence[str], rows: Iterable[Sequence[object]]
    ) -> "pandas.DataFrame":
        try:
            import pandas
        except ImportError as error:
            raise ImportError(
                self._language.say(
                    "`to_pandas` needs pandas: pip install pandas",
                    "`to_pandas` demande pandas : pip install pandas",
                )
            ) from error
        frame = pandas.DataFrame(list(rows), columns=list(columns))
        # A column with no value at all would otherwise not be numeric.
        return frame.astype(
            {name: float for name in columns if name in REALS and columns.count(name) == 1}
        )
