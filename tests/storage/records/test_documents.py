import pytest

from orsat.analysis import OrsatError
from orsat.storage import open_database
from orsat.storage.backup import back_up, restore
from orsat.storage.records.documents import (
    delete_document,
    get_document,
    list_documents,
    put_document,
)
from orsat.storage.sql.address import address_of
from tests.storage.making import make_site


def test_documents_are_kept_by_site_kind_and_id_and_survive_a_backup(database, tmp_path):
    put_document(database, "customer", "Peña", {"town": "León"}, 2)
    put_document(database, "customer", "peña", [1], 1)
    put_document(database, "customer", "Peña", {"town": "Évora"}, 3)
    put_document(database, "draft", "Peña", "other kind")
    put_document(database.for_site("other"), "customer", "Peña", "other site")
    assert delete_document(database, "draft", "Peña")
    assert not delete_document(database, "draft", "Peña")
    assert get_document(database, "draft", "Peña") is None
    with pytest.raises(OrsatError, match="255"):
        put_document(database, "draft", "x" * 256, {})

    back_up(database, tmp_path / "copy.db")
    site = make_site(tmp_path / "again")
    restore(tmp_path / "copy.db", address_of(site.storage), site.id)
    with open_database(site) as again:
        assert list_documents(again, "customer") == [
            ("peña", 1, [1]),
            ("Peña", 3, {"town": "Évora"}),
        ]
