import pytest

from tests.support.calc import Machine, write_workbook


@pytest.fixture
def machine(soffice, tmp_path):
    return Machine(soffice, tmp_path)


@pytest.fixture(scope="session")
def shared_machine(soffice, tmp_path_factory):
    return Machine(soffice, tmp_path_factory.mktemp("calc")).install()


@pytest.fixture(scope="session")
def shared_office(shared_machine):
    with shared_machine.start() as office:
        yield office


@pytest.fixture
def office(shared_office):
    yield shared_office
    shared_office.close_documents()


@pytest.fixture
def opened(office, tmp_path):
    """Opens a workbook of these sheets, with every formula calculated afresh."""

    def open_sheets(**sheets):
        document = office.open(write_workbook(tmp_path / "plant.xlsx", **sheets))
        document.calculateAll()
        return document

    return open_sheets
