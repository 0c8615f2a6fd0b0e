"""The XML of the German chimney sweeps' interface (ZIV), as analyzers write it."""

from collections import Counter
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import ParseError, fromstring

from ....analysis.errors import OrsatError
from ....analysis.messages import msg
from ..problems import quoted
from .grid import Grid, document_grid

_UNITS = {
    "VOL_PERCENT": "%",
    "PERCENT": "%",
    "DEG_C": "°C",
    "DEG_F": "°F",
    "MG_M3": "mg/m³",
    "MG_KWH": "mg/kWh",
    "NONE": "",
}


def ziv_grid(text: str) -> Grid:
    """One row for each measurement."""
    try:
        root = fromstring(text.strip(), forbid_dtd=True)
    except DefusedXmlException:
        raise OrsatError(msg("XML with a DTD or entities is not read")) from None
    except (ParseError, ValueError) as error:
        raise OrsatError(msg("not valid XML: {error}", error=error)) from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    records = list(_records(root))
    if not records:
        state = root.findtext(".//TransmissionState")
        if state:
            template = msg("XML, but with no ZIV measurement; its state is {state}")
            raise OrsatError(template.fill(state=quoted(state)))
        raise OrsatError(msg("XML, but with no ZIV measurement"))
    header = list(dict.fromkeys(name for record in records for name in record))
    if len({record["Boiler"] for record in records}) == 1:
        header.remove("Boiler")
    rows = ([record.get(name, "") for name in header] for record in records)
    return document_grid("ZIV", header, rows)


def _records(root: Element) -> Iterator[dict[str, str]]:
    for customer in root.findall(".//Customer") or [root]:
        for fireplace in customer.findall(".//Fireplace") or [customer]:
            place = (customer.get("CustomerId"), fireplace.get("FireplaceNumber"))
            shared = {"Boiler": "/".join(filter(None, place)), "Fuel": _fuel(fireplace)}
            for measurement in fireplace.iter():
                if values := _values(measurement):
                    when = {name: measurement.findtext(name, "") for name in ("Date", "Time")}
                    yield when | values | shared


def _fuel(fireplace: Element) -> str:
    fuel = fireplace.find("Fuel")
    if fuel is None:
        return ""
    return fuel.findtext("Name", "").strip() or fuel.get("FuelId", "").removeprefix("FUEL_")


def _values(measurement: Element) -> dict[str, str]:
    values: dict[str, str] = {}
    seen: Counter[str] = Counter()
    for child in measurement:
        if "Error" in child.attrib or (
            "Unit" in child.attrib and measurement.find("Date") is not None
        ):
            code = child.get("Unit", "").removeprefix("UNIT_")
            unit = _UNITS.get(code, code.lower())
            name = f"{child.tag} [{unit}]" if unit else child.tag
            seen[name] += 1
            error = child.get("Error", "ERR_NONE")
            cell = (child.text or "").strip() if error == "ERR_NONE" else error
            values[name if seen[name] == 1 else f"{name} {seen[name]}"] = cell
    return values
