import logging

from orsat.monitoring.logs import FOLD_S, FoldingHandler


def test_a_repeating_line_is_written_once_and_then_counted(capsys):
    now_s = 0
    log = logging.Logger("folded")
    log.addHandler(FoldingHandler(lambda: now_s))
    for now_s in range(int(FOLD_S) + 2):  # noqa: B007 (the handler's clock reads it)
        log.warning("no answer from %s", "stack")
    for _ in range(2):
        log.warning("an alarm", extra={"fold": False})
    log.handlers[0].close()
    assert capsys.readouterr().err.splitlines() == [
        "no answer from stack",
        "Repeated 599 times: no answer from stack",
        "an alarm",
        "an alarm",
        "Repeated 2 times: no answer from stack",
    ]
