"""Makes the guide's pictures from the invented example, in both languages.

python -m scripts.screenshots
"""

import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from pylonplan.app.server import page_served
from pylonplan.cli.new_project import make_project
from pylonplan.planner.editing.own_files import change_settings
from pylonplan.planner.messages import LANGUAGES, Language
from tests.processes import QUIET

IMAGES = Path(__file__).parents[1] / "docs/images"
FOLDERS = {"en": "Invented valley", "zh": "虚构的山谷"}
SETTINGS = {"crews": 3, "first_day": "2027-03-01", "today": "2027-03-01"}


def take_pictures(page: Page, lang: Language) -> None:
    def settle() -> None:
        page.wait_for_function("() => !live.waiting")

    def picture(name: str) -> None:
        settle()
        page.mouse.move(0, 0)
        page.wait_for_timeout(1000)  # for the roads
        page.screenshot(path=IMAGES / f"{name}.{lang}.png")

    picture("setup")
    page.click("footer button")
    page.click("#publish")
    page.wait_for_url("**/handout")
    picture("handout")
    page.click("a[href='/plan']")
    page.click("#route-list > li:first-child .route")
    page.locator(".stops input").last.check()
    picture("plan")
    page.click("a[href='/today']")
    page.click("[name=whole]")
    job = page.locator(".job").nth(1)
    job.locator("summary").click()
    for boxes, mark in ((range(3), "inspected"), ([3], "not_reached")):
        settle()
        for at in boxes:
            job.get_by_role("checkbox").nth(at).check()
        job.locator(f"[value={mark}]").click()
    picture("today")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        for lang in LANGUAGES:
            make_project(root := Path(folder, FOLDERS[lang]), lang)
            change_settings(root, SETTINGS)
            with page_served(root) as address:
                page = browser.new_page(viewport={"width": 1366, "height": 768}, locale=lang)
                page.set_default_timeout(300_000)
                page.goto(address)
                take_pictures(page, lang)


if __name__ == "__main__":
    main()
