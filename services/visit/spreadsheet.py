"""Customers and boilers from a spreadsheet with one boiler to a row."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from pydantic import ValidationError

from ...acquisition.files.cells.text_cells import plain
from ...acquisition.files.formats.detection import grids_of
from ...acquisition.files.formats.grid import Grid
from ...acquisition.files.formats.source import InputFile
from ...analysis.errors import OrsatError
from ...analysis.messages import joined, msg
from ..inspecting.setting import MAX_LINE
from .context import VisitContext
from .customers import BoilerForm, CustomerForm, read_boiler, read_customer
from .documents import Customer, CustomerBoiler

MAX_SPREADSHEET_BYTES = 8 * 2**20
_MAX_ROWS = 5000
_HEADING_WITHIN_ROWS = 20
# The first that a heading starts with counts, so the longer ones come before the shorter.
_HEADINGS = {
    "last_on": "last|ultim[ao]|fecha (de (la )?)?ultima|data (da )?ultima",
    "commissioned_on": "commission|installed|puesta en|(fecha|data) d[ea] (instala|puesta)|"
    "instalad[ao]|entrada em|em servico",
    "rated_input_kw": "(rated |heat )?input|consumo calorifico|potencia (consumida|de entrada)",
    "rated_kw": "(rated )?(kw|output|power)|rated|potencia",
    "condensing": "condens",
    "fuel": "fuel|combustible|combustivel",
    "rules": "rules|reglas|regras|norma",
    "boiler": "boiler|caldera|caldeira|equipo|equipamento|generador|gerador|model|"
    "nom(bre|e) d[ea] (la )?calde",
    "email": "e ?mail|correo|correio",
    "phone": "phone|tel|tfno|tlf|mobile|movil|celular|fone",
    "postcode": "post(al)? ?code|zip|c ?p$|cep$|codigo postal",
    "town": "town|city|poblacion|localidad|ciudad|municipio|cidade",
    "address": "address|street|direccion|domicilio|calle|endereco|morada|rua",
    "notes": "notes|notas|observac|comment|coment",
    "name": "(customer|client|cliente|company|empresa|titular)( name)?$|name|nombre|nome|"
    "razon social|razao social",
}
_YES, _NO = {"yes", "y", "si", "sim", "s", "x", "1", "true"}, {"no", "nao", "n", "0", "false"}


@dataclass
class CustomerImport:
    """What the file would add. Nothing is stored."""

    columns: dict[str, str]  # each field that was found, with its heading
    customers: list[Customer] = field(default_factory=list)
    boilers: list[CustomerBoiler] = field(default_factory=list)
    known: int = 0  # rows that add nothing
    problems: list[str] = field(default_factory=list)


def read_spreadsheet(context: VisitContext, path: Path) -> CustomerImport:
    """A customer is known by name and address, and a boiler by its name."""
    grid, heading_line, headings = _table(path)
    places = _places(headings)
    found = CustomerImport({name: headings[place] for name, place in places.items()})
    if unused := [text for at, text in enumerate(headings) if text and at not in places.values()]:
        found.problems.append(msg("columns not used: {names}", names=joined(unused, ", ")))
    customers = {_key(one): one for one in Customer.every(context.database)}
    stored = {(b.customer, plain(b.name)) for b in CustomerBoiler.every(context.database)}
    named: dict[tuple[str, str], int] = {}
    for line, row in _rows(grid, heading_line):
        cells = {name: row[at].strip() if at < len(row) else "" for name, at in places.items()}
        try:
            given = _customer(context, cells)
            customer = customers.get(_key(given), given)
            boiler = _boiler(context, cells, customer)
        except OrsatError as error:
            found.problems.append(msg("row {line} is left out: {error}", line=line, error=error))
            continue
        if customer is given:
            customers[_key(given)] = given
            found.customers.append(given)
        if boiler:
            # Twin boilers of one customer are two rows with the same name.
            key = boiler.customer, plain(boiler.name)
            named[key] = named.get(key, 0) + 1
            if named[key] > 1:
                boiler.name = f"{boiler.name[: MAX_LINE - 8]} ({named[key]})"
        if boiler and (boiler.customer, plain(boiler.name)) not in stored:
            found.boilers.append(boiler)
        elif customer is not given:
            found.known += 1
    return found


def _table(path: Path) -> tuple[Grid, int, list[str]]:
    """The sheet or separator, and the row, that name most of our columns."""
    candidates = [
        (len(places), grid, line, [cell.strip() for cell in row])
        for grid in grids_of(InputFile(path), None)
        if grid.separator != " "
        for line, row in zip(grid.head.lines, grid.head.cells[:_HEADING_WITHIN_ROWS], strict=False)
        if "name" in (places := _places(row))
    ]
    if not candidates:
        raise OrsatError(msg("no column is headed Customer, Cliente or Name"))
    return max(candidates, key=lambda candidate: candidate[0])[1:]


def _places(headings: list[str]) -> dict[str, int]:
    places: dict[str, int] = {}
    for place, heading in enumerate(headings):
        text = re.sub(r"[\W_]+", " ", plain(heading[:MAX_LINE])).strip()
        if name := next((n for n, start in _HEADINGS.items() if re.match(start, text)), None):
            places.setdefault(name, place)
    return places


def _rows(grid: Grid, heading_line: int) -> Iterator[tuple[int, list[str]]]:
    for block in grid.read():
        for line, row in zip(block.lines, block.cells, strict=True):
            if line > heading_line and any(cell.strip() for cell in row):
                if line > heading_line + _MAX_ROWS:
                    raise OrsatError(msg("the file has more than {most} rows", most=_MAX_ROWS))
                yield line, row


def _key(customer: Customer) -> tuple[str, ...]:
    return tuple(" ".join(plain(text).split()) for text in (customer.name, customer.address))


def _customer(context: VisitContext, cells: dict[str, str]) -> Customer:
    town = " ".join(filter(None, (cells.get("postcode"), cells.get("town"))))
    given = {name: cells.get(name, "") for name in ("name", "phone", "email", "notes")}
    given["address"] = ", ".join(filter(None, (cells.get("address"), town)))
    try:
        return read_customer(context, CustomerForm.model_validate(given))
    except ValidationError:
        raise OrsatError(msg("a cell is too long")) from None


def _boiler(
    context: VisitContext, cells: dict[str, str], customer: Customer
) -> CustomerBoiler | None:
    names = ("fuel", "rules", "rated_kw", "rated_input_kw", "commissioned_on", "last_on")
    given = {name: cells.get(name, "") for name in names} | {"name": cells.get("boiler", "")}
    if not any(given.values()):
        return None
    if not given["fuel"]:
        raise OrsatError(msg("its boiler has no fuel"))
    for name in ("rated_kw", "rated_input_kw"):
        given[name] = re.sub(r"(?i)\s*kw$", "", given[name])
    answer = plain(cells.get("condensing", ""))
    given["condensing"] = "true" if answer in _YES else "false" if answer in _NO else ""
    try:
        return read_boiler(context, BoilerForm.model_validate(given), customer)
    except ValidationError:
        raise OrsatError(msg("a cell is too long")) from None
