"""What the demo shows. All of it has come through the broker, as any subscriber would get it."""

import json
import queue
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import Any

import click
from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion
from rich import box
from rich.console import Console, Group
from rich.live import Live
from rich.table import Table
from rich.text import Text

from ...analysis.messages import msg
from ...analysis.quantities import QUANTITIES
from ..language import say, translator
from ..output import figure

Inbox = queue.Queue[tuple[str, dict[str, Any]]]

_ROWS = (
    "o2_pct",
    "o2_dry_pct",
    "excess_air_pct",
    "co_air_free_ppm",
    "flue_temp_c",
    "efficiency_net_pct",
    "efficiency_gross_pct",
)
_PRINT_EVERY_S = 4.0


@contextmanager
def subscription(port: int) -> Iterator[Inbox]:
    inbox: Inbox = queue.Queue(maxsize=1000)

    def on_message(_client: Client, _data: Any, message: Any) -> None:
        if message.payload and not inbox.full():
            inbox.put((message.topic, json.loads(message.payload)))

    client = Client(CallbackAPIVersion.VERSION2)
    client.on_message = on_message
    client.connect("127.0.0.1", port)
    client.subscribe("orsat/+/+/+/+", qos=1)
    client.loop_start()
    try:
        yield inbox
    finally:
        client.disconnect()
        client.loop_stop()


class Screen:
    """A live table on a terminal; elsewhere, the table now and then and each alert as it comes."""

    def __init__(self, inbox: Inbox, analyzers: list[str], as_json: bool) -> None:
        self._inbox = inbox
        self._as_json = as_json
        self._readings: dict[str, dict[str, Any]] = {name: {} for name in analyzers}
        self._alerts: deque[Text] = deque(maxlen=4)
        self._console = Console(highlight=False)
        self._live = Live(console=self._console, auto_refresh=False)
        self._print_at_s = time.monotonic() + 2

    def update(self) -> None:
        is_live = self._console.is_terminal and not self._as_json
        while not self._inbox.empty():
            topic, payload = self._inbox.get()
            if self._as_json:
                click.echo(json.dumps({"topic": topic, **payload}))
            elif "/readings/" in topic:
                self._readings[topic.rpartition("/")[2]] = payload
            elif is_live:
                self._alerts.append(_alert(topic, payload))
            else:
                self._console.print(_alert(topic, payload), soft_wrap=True)
        if is_live:
            alerts = self._alerts or [
                Text(say(msg("No alert has come through the broker yet.")), "dim")
            ]
            self._live.start()
            self._live.update(Group(self._table(), *alerts), refresh=True)
        elif not self._as_json and time.monotonic() >= self._print_at_s:
            self._print_at_s = time.monotonic() + _PRINT_EVERY_S
            self._console.print(self._table())

    def close(self) -> None:
        self._live.stop()

    def _table(self) -> Table:
        table = Table(time.strftime("%X"), box=box.SIMPLE_HEAD)
        for name, reading in self._readings.items():
            table.add_column(f"{name} ({reading.get('basis', '…')})", justify="right")
        table.add_column()
        readings = self._readings.values()
        table.add_row(say(msg("Status")), *(reading.get("status", "…") for reading in readings))
        for name in _ROWS:
            label = say(msg("O₂, as measured")) if name == "o2_pct" else translator().label(name)
            quantity = QUANTITIES[name]
            figures = (figure(reading.get(name), quantity.decimals) for reading in readings)
            style = "bold" if name in ("o2_pct", "excess_air_pct") else None
            table.add_row(label, *figures, quantity.unit, style=style)
        return table


def _alert(topic: str, event: dict[str, Any]) -> Text:
    moment = datetime.fromisoformat(event["time"]).astimezone()
    text = f"{moment:%X} MQTT alert {topic} {event['event']}\n         {event['message']}"
    return Text(text, style="bold red" if event["active"] else "")
