"""An algorithm runs in the background, and may touch the project's layers only through here."""

from __future__ import annotations

from typing import Any, Callable, TypeVar

from qgis.PyQt.QtCore import QObject, Qt, QThread, pyqtSignal, pyqtSlot

_Result = TypeVar("_Result")


class _Courier(QObject):
    sent = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        self.sent.connect(self._deliver, Qt.ConnectionType.BlockingQueuedConnection)

    @pyqtSlot(object)
    def _deliver(self, errand: Callable[[], None]) -> None:
        errand()


_COURIER = _Courier()  # plugins are imported in the main thread


def in_main_thread(work: Callable[[], _Result]) -> _Result:
    if QThread.currentThread() == _COURIER.thread():
        return work()
    outcome: dict[str, Any] = {}

    def errand() -> None:
        try:
            outcome["result"] = work()
        except Exception as error:
            outcome["error"] = error

    _COURIER.sent.emit(errand)
    if "error" in outcome:
        raise outcome["error"]
    result: _Result = outcome["result"]
    return result
