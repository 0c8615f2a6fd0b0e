"""A boiler that burns gas or oil, from its Modbus registers to the database and the alarms."""

import socketserver
import struct
import threading
from contextlib import contextmanager

from pytest import approx

from orsat.services.fuel_switch import switch_fuel
from orsat.storage import open_database
from tests.analysis.commands import as_json
from tests.storage.making import sql
from tests.support.tools import wait_for

from .running import running

NAN = float("nan")
# At 3 % of O2, the gas gives 10.2 % of CO2 and the oil 13.2 %.
UNTOLD = {"o2_pct": 3, "co2_pct": 10.2, "co_ppm": 20, "flue_temp_c": 180, "fuel_number": NAN}
UNTOLD |= {"fuel_flow_m3_h": NAN, "fuel_flow_l_h": NAN}
SITE = """
[site]
id = "plant"
[web]
port = 0
[boilers.b1]
fuel = "natural-gas"
other_fuels = ["gas-oil"]
air_temp_c = 20
[analyzers.stack]
boiler = "b1"
profile = "probe.toml"
connect = "tcp://127.0.0.1:{port}"
interval_s = 0.2
[alarms.wrong-fuel]
delay_s = 0
off_delay_s = 0
"""


@contextmanager
def instrument(folder, values):
    """Serves `values` as they are at each poll, and gives a site file for it."""

    class Registers(socketserver.BaseRequestHandler):
        def handle(self):
            while request := self.request.recv(12):
                body = struct.pack(f">{len(values)}f", *values.values())
                head = struct.pack(">H2sB", len(body) + 3, request[6:8], len(body))
                self.request.sendall(request[:4] + head + body)

    channels = (
        f'[channels.{name}]\ntable = "holding"\naddress = {2 * place}\ntype = "float32"\n'
        for place, name in enumerate(values)
    )
    (folder / "probe.toml").write_text('protocol = "modbus"\nbasis = "dry"\n' + "".join(channels))
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Registers) as server:
        server.daemon_threads = True
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        (folder / "site.toml").write_text(SITE.format(port=server.server_address[1]))
        try:
            yield folder / "site.toml"
        finally:
            server.shutdown()


def test_each_reading_has_the_fuel_that_burns_and_keeps_it(tmp_path):
    values = dict(UNTOLD)
    with (
        instrument(tmp_path, values) as site_file,
        running(site_file) as service,
        open_database(service.site) as database,
    ):

        def stored_after(fuel, **changes):
            """The newest reading's heat input, once it has that fuel. Its flue marks it."""
            flue_c = values["flue_temp_c"] + 1
            values.update(UNTOLD | changes | {"flue_temp_c": flue_c})
            query = "SELECT heat_input_kw FROM readings WHERE status = 'ok'"
            query += f" AND fuel = '{fuel}' AND flue_temp_c = {flue_c}"
            return wait_for(lambda: sql(database, query), f"a reading of {fuel}", 90)[-1][0]

        assert stored_after("natural-gas") is None
        assert stored_after("gas-oil", co2_pct=13.2, fuel_number=2) is None
        oil = {"co2_pct": 13.2, "fuel_flow_m3_h": 0, "fuel_flow_l_h": 100}
        assert stored_after("gas-oil", **oil) == approx(1008, abs=1)  # 85 kg of 11.86 kWh
        both = {"co2_pct": 11.3, "fuel_flow_m3_h": 140, "fuel_flow_l_h": 100}
        assert stored_after("natural-gas+gas-oil", **both) == approx(1424 + 1008, abs=2)
        assert "stack-wrong-fuel" not in service.active("b1")

        stored_after("natural-gas", co2_pct=13.2)
        service.wait_until("b1", "stack-wrong-fuel")
        switch_fuel(service.site, database, "b1", "diesel", None)
        stored_after("gas-oil", co2_pct=13.2)
        service.wait_until("b1", "stack-wrong-fuel", active=False)
    assert as_json("recompute", site_file)["changed"] == 0
