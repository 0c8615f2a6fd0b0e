"""The folder that holds a technician's data."""

from pathlib import Path

from platformdirs import user_data_path

from ...analysis.errors import OrsatError
from ...analysis.messages import msg
from ...config.site import Site, load_site
from ...storage.sql.database import open_database

SITE_FILE = "visits.toml"
_SITE_TEXT = """\
# Written by `orsat visit`. It tells `orsat backup` and `orsat records` where the visits are.
[site]
id = "visits"

[storage]
url = "sqlite:///visits.db"
"""


def usual_folder() -> Path:
    return user_data_path("orsat", appauthor=False) / "visits"


def open_folder(folder: Path) -> Site:
    """The folder's site, with its database ready. Both are made if they are not there."""
    file = folder / SITE_FILE
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        if not (file.exists() and file.stat().st_size):
            file.write_text(_SITE_TEXT, encoding="utf-8")
    except OSError as error:
        raise OrsatError(
            msg("{folder} cannot hold the visits: {cause}", folder=folder, cause=error.strerror)
        ) from None
    site = load_site(file)
    open_database(site, create=True).close()
    return site
