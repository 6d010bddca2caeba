"""The pages in a real browser: in the results folder, unpacked from the archive, and `report.html` by itself."""

import shutil
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from support.browser import chromium
from support.reported import MARKUP

pytestmark = pytest.mark.slow
FOUND = """
for (const part of document.querySelectorAll("details")) part.open = true;
const images = [...document.images];
for (const image of images) image.loading = "eager";
return Promise.allSettled(images.map(image => image.decode())).then(() => ({
    broken: images.filter(image => !image.naturalWidth).map(image => image.alt),
    images: images.length,
    links: [...document.links].map(link => link.href),
    ids: [...document.querySelectorAll("[id]")].map(element => element.id),
    bold: document.querySelectorAll("b").length,
    text: document.body.innerText,
    overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
}));
"""


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


def visit(browser, page, inside):
    """What the page holds, and what is wrong with it, but for its links."""
    browser.open(page)
    found = browser.run(FOUND)
    outside = [url for url in browser.requests() if not url.startswith(("data:", f"{inside.resolve().as_uri()}/"))]
    faults = {"console": browser.console(), "outside": outside} | {
        key: found[key] for key in ("broken", "bold", "overflow")
    }
    return found, {name: fault for name, fault in faults.items() if fault}


def crawl(browser, folder):
    """Every page that can be reached from the report."""
    pages, anchors, waiting = {}, set(), [(folder / "report.html").resolve()]
    while waiting:
        if (page := waiting.pop()) in pages:
            continue
        pages[page], faults = visit(browser, page, folder)
        assert not faults and pages[page]["images"], page
        for link in map(urlsplit, pages[page]["links"]):
            target = Path(unquote(link.path))
            assert link.scheme == "file" and target.is_relative_to(folder.resolve()) and target.is_file(), (page, link)
            waiting += [target] * (target.suffix == ".html")
            anchors |= {(target, unquote(link.fragment))} if link.fragment else set()
    assert not [(page, anchor) for page, anchor in anchors if anchor not in pages[page]["ids"]]
    return pages


def test_every_page_is_whole_and_shows_markup_as_text(browser, results):
    pages = crawl(browser, results)
    assert len(pages) == 2 * (1 + 5)
    front = pages[(results / "report.html").resolve()]["text"]
    assert f"Study {MARKUP}" in front and f"right − {MARKUP}" in front and f"amplifier: {MARKUP}" in front


def test_the_archive_is_whole_wherever_it_is_unpacked(browser, results, tmp_path):
    shutil.unpack_archive(results / "report.zip", tmp_path / "sent to #2 & cö")
    assert len(crawl(browser, tmp_path / "sent to #2 & cö/report")) == 1 + 5


def test_the_front_page_alone_keeps_its_figures_and_its_findings_on_the_first_screen(browser, results, tmp_path):
    found, faults = visit(browser, Path(shutil.copy(results / "report.html", tmp_path)), tmp_path)
    assert not faults and found["images"] >= 6
    assert browser.run('return document.getElementById("summary").getBoundingClientRect().bottom < innerHeight')


def test_these_checks_find_a_faulty_page(browser, tmp_path):
    (tmp_path / "inner").mkdir()
    (page := tmp_path / "inner/faulty.html").write_text('<b>x</b><img src="../absent.png" alt="absent">')
    assert visit(browser, page, tmp_path / "inner")[1].keys() == {"console", "outside", "broken", "bold"}
