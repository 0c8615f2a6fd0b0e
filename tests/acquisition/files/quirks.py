"""One known log, written in any combination of the quirks that the reader claims."""

import gzip
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from .formats.workbooks import ods, xlsx

ZONE = ZoneInfo("America/New_York")
START = datetime(2023, 11, 14, 14, 0, tzinfo=UTC)
VALUES = {
    "o2_pct": [3.4, 3.52, 4.1, 20.9, 5.25, 3.0],
    "co_ppm": [12, 840, 1520, 0, 33, 47],
    "flue_temp_c": [131.5, 180, 212.4, 95, 160.2, 158],
    "pressure_kpa": [94.8, 94.81, 101.3, 99, 95.5, 96],
}
NAMES = {
    "o2_pct": ["O2", "Oxygen (O2)", "Boiler 4 Exhaust O2", "testo_O2", "Restsauerstoff", "Oxígeno"],
    "co_ppm": ["CO", "Carbon monoxide CO", "Monóxido de carbono", "testo_CO"],
    "flue_temp_c": ["Flue temp", "T_Abgas", "testo_Tf", "T. humos", "FLUEtemp"],
    "pressure_kpa": ["Pabs", "Barometric pressure", "Luftdruck"],
}
# What one of the registry's unit is in each, from the units' definitions. CO is 1.25 mg/m³ a ppm.
_GAS = {"mol/mol": 1e-2, "vol fraction": 1e-2, "m³/m³": 1e-2, "mmol/mol": 10, "ppm": 1e4}
UNITS = {
    "o2_pct": {"%": 1, "vol-%": 1, "mol%": 1, "% v/v": 1} | _GAS,
    "co_ppm": {"ppm": 1, "µmol/mol": 1, "ml/m³": 1, "%": 1e-4, "mg/Nm3": 1.25, "mol/mol": 1e-6},
    "flue_temp_c": {"°C": 1, "degC": 1, "C": 1, "°F": (1.8, 32), "K": (1, 273.15)},
    "pressure_kpa": {"kPa": 1, "hPa": 10, "mBar": 10, "Pa": 1000, "bar": 0.01},
}
DECOYS = {
    "O2 setpoint": ("%", "3"),
    "K_smoke": ("1/m", "0.012"),
    "Outdoor temp": ("°C", "-2.5"),
    "HK1 Status": ("", "Störung"),
    "ID": ("", "7105"),
}
TIMES = [
    lambda t: [f"{t.astimezone(ZONE):%Y-%m-%d %H:%M:%S}"],
    lambda t: [f"{t.astimezone(ZONE):%d.%m.%Y}", f"{t.astimezone(ZONE):%H:%M:%S}"],
    lambda t: [f"{t.astimezone(ZONE):%m/%d/%Y %I:%M:%S %p}"],
    lambda t: [f"{t.astimezone(ZONE):%Y%m%d %H:%M:%S}"],
    lambda t: [f"{t.astimezone(ZONE).isoformat()} New_York"],
    lambda t: [f"{t + timedelta(hours=1):%Y-%m-%dT%H:%M:%S}[Europe/Madrid]"],
    lambda t: [f"{t - timedelta(hours=8):%d-%b-%y %I:%M:%S %p} PST"],
    lambda t: [f"{t:%Y-%m-%dT%H:%M:%S}.000Z"],
    lambda t: [f"{t.timestamp():.0f}"],
    lambda t: [f"{t.timestamp() + 2_082_844_800:.0f}"],  # LabVIEW counts from 1904
]
PLACES = ["heading", "glued", "below", "above", "labelled", "column", "stuck", "list"]


class QuirkyLog:
    """`times` and `values` are what `content` holds, in `lines` lines."""

    def __init__(self, chance):
        self._chance = chance
        self.place = chance.choice(PLACES)
        self.format = chance.choice([",", ",", ";", ";", "\t", "|", "xlsx"] * 6 + ["ods"])
        self._mark = chance.choice(".,") if self.format in ";\t|" else "."
        self._names = {name: chance.choice(NAMES[name]) for name in VALUES}
        self._units = {name: chance.choice(list(UNITS[name])) for name in VALUES}
        if any(name.startswith("testo") for name in self._names.values()):
            self._units["co_ppm"] = "ppm"  # a testo's mg/m³ is at a reference O2
        self._time = chance.choice(TIMES)
        dead = chance.choice([0, 0, 0, 35, 520] if self.format != "xlsx" else [0, 35])
        self.values = {name: [None] * dead + values for name, values in VALUES.items()}
        self.times = [START + timedelta(seconds=30 * n) for n in range(dead + 6)]
        self._digits = chance.choice([".8f", ".8f", ".8e"])
        self._missing = chance.choice(["----", "N.A.", "", "-9999"])
        # A wrong unit in the file is a quirk that can only be refused.
        self.lies = chance.random() < 0.1
        self._said = self._units | ({"o2_pct": "%"} if self.lies else {})
        self._units |= {"o2_pct": "mol/mol"} if self.lies else {}
        self._columns = [*VALUES, *chance.sample(list(DECOYS), chance.randint(0, 3))]
        chance.shuffle(self._columns)
        rows = self._as_list() if self.place == "list" else self._as_table()
        rows = chance.choice([[], [["Boiler house 2"], []], [["Operator", "JM"]]]) + rows
        rows += chance.choice([[], [[], ["End of log"]]])
        self.lines, self.content = len(rows), self._saved(rows)

    def _name(self, column):
        return self._names.get(column, column)

    def _unit(self, column):
        return DECOYS[column][0] if column in DECOYS else self._said[column]

    def _cell(self, column, row):
        if column in DECOYS:
            return DECOYS[column][1].replace(".", self._mark)
        if (value := self.values[column][row]) is None:
            return self._missing
        factor = UNITS[column][self._units[column]]
        scale, offset = factor if isinstance(factor, tuple) else (factor, 0)
        text = format(value * scale + offset, self._digits).replace(".", self._mark)
        return (
            text + self._chance.choice(["", " "]) + self._unit(column)
            if self.place == "stuck"
            else text
        )

    def _as_table(self):
        chance, place = self._chance, self.place
        times = ["Date", "Time"][-len(self._time(START)) :]
        names, units = [*times], [chance.choice(["", "-"])] * len(times)
        for column in self._columns:
            name, unit = self._name(column), self._unit(column)
            if unit and place in ("heading", "glued"):
                glued = place == "glued" and len(unit) > 1
                name += chance.choice(
                    [f"_{unit}", f"_{unit}.1"] if glued else [f" [{unit}]", f" ({unit})"]
                )
            names += [name, "Unit"] if place == "column" and unit else [name]
            units.append(unit or ("7105" if column == "ID" else chance.choice(["", "-"])))
        header = {
            "below": [names, units],
            "above": [units, names],
            "labelled": [["#units:", *units[1:]], ["#gain:", *["1"] * len(units[1:])], names],
        }.get(place, [names])
        rows = []
        for row, moment in enumerate(self.times):
            rows.append(self._time(moment))
            for column in self._columns:
                has_unit = place == "column" and self._unit(column)
                rows[-1] += [self._cell(column, row), *([self._unit(column)] if has_unit else [])]
        rows[-3:-3] = chance.choice([[], [[]], header, [["# probe moved"]]])
        return header + rows

    def _as_list(self):
        chance = self._chance
        times = ["Date", "Time"][-len(self._time(START)) :]
        tag, value = chance.choice([("Tag", "Value"), ("VarName", "VarValue"), ("ID", "Wert")])
        entries = [(row, column) for row in range(len(self.times)) for column in self._columns]
        if chance.random() < 0.5:
            entries.sort(key=lambda entry: entry[1])
        rows = [[*times, tag, value, "Unit"]] + [
            [*self._time(self.times[row]), self._name(c), self._cell(c, row), self._unit(c)]
            for row, c in entries
        ]
        turn = chance.choice([0, len(times)])
        return [row[turn:] + row[:turn] for row in rows]

    def _saved(self, rows):
        chance = self._chance
        if self.format in ("xlsx", "ods"):
            return (xlsx if self.format == "xlsx" else ods)(Log=rows)
        quote, end = chance.choice(["", "", '"']), chance.choice(["\n", "\r\n"])
        text = "".join(self.format.join(quote + c + quote for c in row) + end for row in rows)
        content = text.encode(chance.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
        return gzip.compress(content) if chance.random() < 0.1 else content
