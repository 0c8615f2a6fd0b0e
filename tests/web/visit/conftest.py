import pytest

from orsat.cli.commands.visit import serving

from .technician import FIRM, Technician


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("visits")


@pytest.fixture(scope="module")
def app(folder, request):
    """One `orsat visit` for all the tests of a file, with the demo's burner unless it says no."""
    with serving(folder, "en", 0, demo=getattr(request.module, "DEMO", True)) as addresses:
        app = Technician(addresses.laptop)
        app("firm", FIRM)
        app("zone", {"timezone": "Europe/Madrid"})
        yield app
