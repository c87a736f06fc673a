"""Results to standard output; progress, warnings and errors to standard error."""

import codecs
import io
import locale
import os
import re
import shutil
import sys
import time
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from popgeo.language.log import Log
from popgeo.language.text import Language, Text, translate

# A name in a user's file must not be able to drive the terminal.
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_SECONDS_BETWEEN_PROGRESS_LINES = 5
_BAR_WIDTH = 20
_IN_ASCII = {"−": "-", "–": "-", "×": "x", "·": "*", "→": "->", "≤": "<=", "≥": ">=", "√": "sqrt"}
_IN_ASCII |= {"“": '"', "”": '"', "’": "'", "≈": "~", "Δ": "d", "Σ": "sum"}
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"


def _respell(error: UnicodeError) -> tuple[str, int]:
    """Windows redirects output in cp1252, where a lost minus sign would change a formula."""
    assert isinstance(error, UnicodeEncodeError)
    sign = error.object[error.start]
    plain = unicodedata.normalize("NFKD", sign).replace("−", "-").encode("ascii", "ignore").decode()
    if sign in _RAISED:
        plain = f"^{plain}"
    elif not plain and unicodedata.name(sign, "").startswith("GREEK"):
        plain = unicodedata.name(sign).split()[-1].lower()
    return _IN_ASCII.get(sign, plain or "?"), error.start + 1


codecs.register_error("popgeo.respell", _respell)


def language_named(name: str) -> Language:
    return "pt-BR" if name.lower().startswith(("pt", "portug")) else "en"


def language_of(words: Sequence[str]) -> Language:
    """That of --lang, else the locale's. It is needed before parsing, for the help."""
    if asked := re.search(r"(?:^|\0)--lang[=\0]([^\0]+)", "\0".join(words)):
        return language_named(asked[1])
    settings = (os.environ.get(name) for name in ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"))
    return language_named(next(filter(None, settings), None) or locale.getlocale()[0] or "")


class Console:
    def __init__(self, language: Language) -> None:
        self.language = language
        self.log = Log(on_progress=self._progress)
        self._warnings_told = 0
        self._bar = ""
        self._last_progress_line = time.monotonic()
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="popgeo.respell")

    def show(self, text: str = "") -> None:
        self._stop_bars()
        self.tell_warnings()
        print(self._plain(text))

    def tell(self, text: str) -> None:
        self._stop_bars()
        print(self._plain(text), file=sys.stderr)

    def record(self, kind: str, content: Mapping[str, object]) -> None:
        """Data for a program, of which a person is told in other words."""

    def tell_warnings(self) -> None:
        for warning in self.log.warnings[self._warnings_told :]:
            self.tell(Text("Warning: {warning}", warning=warning))
        self._warnings_told = len(self.log.warnings)

    def fail(self, faults: Sequence[Text]) -> None:
        if len(faults) == 1:
            self.tell(Text("Error: {fault}", fault=faults[0]))
            return
        self.tell(Text("Error: the input has {count} faults.", count=len(faults)))
        for fault in faults:
            self.tell(Text("- {fault}", fault=fault))

    def start_afresh(self) -> None:
        """Begin another study, which must not inherit this one's warnings."""
        self.tell_warnings()
        self.log, self._warnings_told = Log(on_progress=self._progress), 0

    @contextmanager
    def showing_progress(self) -> Iterator[None]:
        try:
            yield
        finally:
            self._stop_bars()
        self.tell_warnings()

    def _plain(self, text: str) -> str:
        return _CONTROL.sub("?", translate(text, self.language))

    def _progress(self, task: Text, done: int, total: int) -> None:
        if sys.stderr.isatty():
            self._draw_bar(self._plain(task), done, total)
        elif done in (0, total):
            self._last_progress_line = time.monotonic()
        elif time.monotonic() - self._last_progress_line > _SECONDS_BETWEEN_PROGRESS_LINES:
            self._last_progress_line = time.monotonic()
            self.tell(Text("{task}: {part:.0%}", task=task, part=done / max(total, 1)))

    def _draw_bar(self, task: str, done: int, total: int) -> None:
        part = min(done / max(total, 1), 1)
        bar = f"[{'#' * round(_BAR_WIDTH * part):-<{_BAR_WIDTH}}] {part:4.0%} {task}"
        # A line that wraps could not be drawn over.
        bar = bar[: shutil.get_terminal_size().columns - 1].ljust(len(self._bar))
        if bar != self._bar:
            self._bar = bar
            print(bar, end="\r", file=sys.stderr, flush=True)

    def _stop_bars(self) -> None:
        if self._bar:
            print(" " * len(self._bar), end="\r", file=sys.stderr, flush=True)
            self._bar = ""
