import os

import pytest
from playwright.sync_api import Error

from tests.browser.lab import open_lab


# Playwright allows one instance in a thread, so it is let go when this folder's tests are done.
@pytest.fixture(scope="package")
def running_lab():
    try:
        with open_lab() as lab:
            yield lab
    except Error as error:
        if "Executable doesn't exist" in str(error) and os.environ.get("CI") != "true":
            pytest.skip("no Chromium; install it, or run: playwright install chromium")
        raise


@pytest.fixture
def lab(running_lab):
    """An empty notebook. A console error, or an error left showing in a widget, fails the test."""
    yield running_lab
    shown = running_lab.page.locator(".dow-error:visible").all_inner_texts()
    running_lab.clear()
    logged = running_lab.console_errors[:]
    running_lab.console_errors.clear()
    assert not shown
    assert not logged
