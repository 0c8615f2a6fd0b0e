"""`orsat init`: write a commented site file."""

import json
import os
import tomllib
from pathlib import Path
from string import Template
from zoneinfo import available_timezones

import click

from ...analysis.errors import OrsatError
from ...analysis.messages import msg
from ...config.site import Site
from ...config.table import validate
from ..language import language
from ..output import echo, json_option, print_json

_TEMPLATE = Path(__file__).parents[1] / "site_template.toml"


@click.command()
@click.argument(
    "site_file",
    metavar="[SITE]",
    type=click.Path(dir_okay=False, path_type=Path),
    default="site.toml",
)
@click.option("--id", "site_id", default="plant", show_default=True, help="The site's id.")
@click.option("--fuel", default="natural-gas", show_default=True)
@click.option("--timezone", help="By default this machine's, or else UTC.")
@json_option
def command(site_file: Path, site_id: str, fuel: str, timezone: str | None, as_json: bool) -> None:
    """Write a commented site file, site.toml unless named. It never overwrites one."""
    given = {
        "site_id": site_id,
        "fuel": fuel,
        "timezone": timezone or _local_zone(),
        "language": language(),
    }
    text = Template(_TEMPLATE.read_text(encoding="utf-8")).substitute(
        {key: json.dumps(value, ensure_ascii=False) for key, value in given.items()}
    )
    validate(Site, tomllib.loads(text), site_file)
    try:
        with site_file.open("x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        raise OrsatError(
            msg("{site_file} exists already; give another name", site_file=site_file)
        ) from None
    if as_json:
        print_json({"file": str(site_file)})
    else:
        echo(msg("Wrote {file}. Edit it, then try: orsat check {file}", file=site_file))


def _local_zone() -> str:
    linked = os.path.realpath("/etc/localtime").partition("zoneinfo/")[2]
    known = available_timezones()
    return next((name for name in (os.environ.get("TZ"), linked) if name in known), None) or "UTC"
