"""The page, in a real browser."""

import shutil

import pytest
from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.wait import WebDriverWait

import glr
from glr.io.models import open_model

CHROMIUM, DRIVER = shutil.which("chromium"), shutil.which("chromedriver")
LOW = '#tree [data-label="NP"][data-start="2"][data-end="7"]'
HIGH = '#tree [data-label="VP"][data-start="1"][data-end="4"]'
SETTLE = """
const check = () => document.body.ariaBusy === "false" ? arguments[0]() : setTimeout(check, 10);
check();
"""

pytestmark = pytest.mark.skipif(
    not (CHROMIUM and DRIVER), reason="needs Chromium: apt-get install chromium chromium-driver"
)


class Page:
    def __init__(self, browser):
        self.browser = browser

    def settle(self):
        self.browser.execute_async_script(SETTLE)

    def open(self, server):
        self.browser.get(server.url)
        self.settle()

    def all(self, selector):
        return self.browser.find_elements("css selector", selector)

    def text(self, selector):
        return self.all(selector)[0].text

    def click(self, selector):
        self.all(selector)[0].click()
        self.settle()

    def press(self, *keys):
        ActionChains(self.browser).send_keys(*keys).perform()
        self.settle()

    def tab_to(self, selector, backwards=False):
        for _ in range(40):
            if self.all(f"{selector}:focus"):
                return
            self.browser.switch_to.active_element.send_keys(Keys.SHIFT * backwards + Keys.TAB)
        pytest.fail(f"Tab never reaches {selector}")

    def parse(self, sentence):
        box = self.all("#sentence")[0]
        self.browser.execute_script("arguments[0].value = arguments[1]", box, sentence)
        box.send_keys(Keys.ENTER)
        self.settle()


@pytest.fixture(scope="module")
def browser():
    options = webdriver.ChromeOptions()
    options.binary_location = CHROMIUM
    # Chromium's sandbox cannot start as root, which is how containers run.
    for flag in "headless", "no-sandbox", "disable-dev-shm-usage", "disable-gpu":
        options.add_argument(f"--{flag}")
    # A page that is kept alive for the Back button costs a new process at each visit.
    options.add_argument("--disable-features=BackForwardCache,RenderDocument")
    options.add_argument("--window-size=1000,800")
    with webdriver.Chrome(options, webdriver.ChromeService(DRIVER)) as driver:
        yield driver


@pytest.fixture
def page(browser):
    yield Page(browser)
    # Refusals are logged as network errors; a script's fault or a breach of the policy is not.
    assert [x for x in browser.get_log("browser") if x["source"] != "network"] == []


def test_clicks_constrain_the_forest_and_save_the_tree(page, serve, toy, tmp_path):
    page.open(serve(toy, save=(saved := tmp_path / "chosen.mrg")))
    assert len(page.all("#readings li")) == 2 and not page.all(LOW)
    page.click(HIGH)
    page.click("#picked .forbidden")
    assert len(page.all("#readings li")) == 1 and page.all(LOW)
    page.click(LOW)
    page.click("#picked .forbidden")
    assert "No tree meets" in page.text("#error") and len(page.all(".chip")) == 1
    page.click("#save")
    assert "(V saw) (NP (NP" in saved.read_text()
    page.click(".chip")
    assert len(page.all("#readings li")) == 2


def test_the_keyboard_is_enough(page, serve, toy, tmp_path):
    downloads = {"behavior": "allow", "downloadPath": str(tmp_path)}
    page.browser.execute_cdp_cmd("Browser.setDownloadBehavior", downloads)
    page.open(serve(toy))
    page.press(Keys.END, " today", Keys.ENTER)
    page.tab_to("#tree [data-label]")
    page.press(Keys.DOWN, Keys.DOWN, Keys.RIGHT, Keys.LEFT, Keys.UP, Keys.DOWN, Keys.RIGHT)
    page.press(Keys.DOWN, Keys.DOWN, "f")
    assert "VP saw the man" in page.text(".chip") and page.all("#tree :focus")
    page.tab_to("#save", backwards=True)
    page.press(Keys.ENTER)
    download = tmp_path / "tree.mrg"
    WebDriverWait(page.browser, 30, 0.05).until(
        lambda _: download.exists() and download.read_text()
    )
    assert "(V saw) (NP (NP" in download.read_text()
    page.tab_to("#tab-trees", backwards=True)
    page.press(Keys.LEFT)
    page.tab_to("#step")
    page.press(Keys.END)
    assert page.text("#step-title") == "At the end: accepted"


def test_the_threshold_hides_light_relations(page, serve, english):
    page.open(serve(english))
    page.click("#tab-relations")
    counts = []
    for key in Keys.HOME, Keys.END:
        page.all("#threshold")[0].send_keys(key)
        page.settle()
        counts.append(len(page.all("#arcs [data-weight]")))
        assert counts[-1] == len(page.all("#relation-list li"))
    assert counts[0] > counts[1]


def test_a_scorer_s_figure_opens_its_actions(page, serve, toy):
    page.open(serve(toy))
    page.click("#tab-scorers")
    page.click('#comparison [data-key="1 uniform"]')
    assert page.text("#score-title").startswith("Reading 2 under uniform")
    assert "reduce NP → NP PP" in page.text("#score")


def test_the_stack_shows_a_conflict_and_where_it_dies(page, serve, toy):
    page.open(serve(toy))
    page.click("#tab-stack")
    page.parse("I saw mice in in")
    page.click("#next")
    page.click("#next")
    assert page.all("#table .now.conflict") and len(page.all("#graph .top")) == 2
    page.click("#next")
    assert page.text("#step-title") == "Before word 5, “in”: every stack dies"
    assert "stuck at word 5" in page.text("#notes") and page.all("#graph .dead")


def test_markup_stays_text_in_every_view(page, serve, write):
    words = ["<script>alert(1)</script>", "<img/src=x>", "&amp;"]
    grammar = write("markup.cfg", "S -> S S | " + " | ".join(f'"{word}"' for word in words))
    page.open(serve(open_model(grammar)))
    page.parse(" ".join(words))
    for view in "trees", "relations", "scorers", "stack":
        page.click(f"#tab-{view}")
        assert words[0] in page.text(f"#{view}")
        assert not page.all("body script, body img")


def test_a_long_sentence_does_not_widen_a_phone_s_page(page, serve, toy):
    phone = {"width": 360, "height": 700, "deviceScaleFactor": 1, "mobile": False}
    page.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
    try:
        page.open(serve(toy))
        page.parse("I saw mice" + " in the park" * 6)
        for view in "trees", "relations", "scorers", "stack":
            page.click(f"#tab-{view}")
            assert page.browser.execute_script("return document.documentElement.scrollWidth") <= 360
    finally:
        page.browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})


def test_a_queue_is_worked_through_by_arcs_and_saved_once(page, serve, french, tmp_path):
    texts = "Le chat dort.", "Paul regarde la fille avec le chat."
    saved, options = tmp_path / "saved.conllu", {"scorer": "pcfg", "settings": {"beam": 30}}
    options["sentences"] = lambda parser: parser.language.split(["\n\n".join(texts)])
    page.open(serve(french, save=saved, **options))
    assert page.all("#sentence")[0].get_attribute("value") == texts[1]
    assert page.text("#place").startswith("1 of 2 · 3@15 · doubt 0.")
    page.click("#tab-relations")
    for arc, wanted in ("obl regarde → chat", ["2", "obl"]), ("nmod fille → chat", ["4", "nmod"]):
        page.click(f'[aria-label="Require {arc}"]')
        page.click("#save-relations")
        (sentence,) = glr.read_sentences(saved, "conllu")
        assert (sentence.id, sentence.rows[-2].split("\t")[6:8]) == ("3@15", wanted)
        page.click("#constraints .chip")
    page.click("#later")
    assert page.text("#place").endswith("1 done") and page.all("#later:disabled")
    page.open(serve(french, save=saved, **options))
    assert page.text("#place").startswith("2 of 2")
    assert "Weight" not in saved.read_text()
    assert glr.Parser(french).train(saved, "inui").model is not french


def test_matches_are_highlighted(page, serve, english):
    page.open(serve(english))
    page.parse("She saw the <b> with the hat.")
    page.click("#tab-search")
    page.all("#pattern")[0].send_keys("VP << (PP=where < IN", Keys.ENTER)
    page.settle()
    assert "not closed" in page.text("#found")
    page.all("#pattern")[0].send_keys(")", Keys.ENTER)
    page.settle()
    assert page.text("#matches mark") == "with the hatwhere"
    assert "<b>" in page.text("#matches li")
