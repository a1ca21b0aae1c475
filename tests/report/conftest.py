import pytest

from tests.report.reader import Reader
from tests.report.samples import Run


@pytest.fixture
def read(browser, tmp_path):
    """Opens a run's atlas, or a file. The test fails on any request, or any complaint in the console."""
    readers = []

    def opened(source, width=1280):
        if isinstance(source, Run):
            html, source = source.html(), tmp_path / f"report{len(readers)}.html"
            source.write_text(html, encoding="utf-8")
        readers.append(Reader(browser.new_page(viewport={"width": width, "height": 900}), source))
        return readers[-1]

    yield opened
    for reader in readers:
        reader.page.close()
    assert [fault for reader in readers for fault in reader.faults] == []
