import base64

from playwright.sync_api import expect

from labtools.documents.report import html_report
from labtools.study.files import study_bytes
from tests.workbooks.comparison.test_page import measured

_DROP = """(element, files) => {
  const dataTransfer = new DataTransfer();
  for (const [name, content] of Object.entries(files)) {
    const bytes = Uint8Array.from(atob(content), (c) => c.charCodeAt(0));
    dataTransfer.items.add(new File([bytes], name));
  }
  element.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""


def drop_three_studies(bench):
    """Their mean is 13 mm. With u = √1.5 mm each, every difference has U = 2 mm."""
    first, second, third = (measured(x, 1.5**0.5, title="Zażółć <&>") for x in (10, 14.2, 14.8))
    files = {"a.toml": study_bytes(first), "b.toml": study_bytes(second), "notes.toml": b"?"}
    files["c.html"] = html_report(third.evaluate())
    bench.sentence.evaluate(_DROP, {n: base64.b64encode(b).decode() for n, b in files.items()})
    expect(bench.sentence).to_contain_text("(13.0 ± 1.4) mm")
    rows = bench.root.get_by_role("table", name="Participants").locator("tbody tr")
    expect(rows.locator("td:nth-child(7)")).to_have_text(["−1.50", "0.60", "0.90"])
    expect(bench.root.locator(".lt-warnings")).to_contain_text("notes.toml is not valid")


def test_dropped_studies_are_compared_and_kept(visit, page):
    bench = visit("12_comparison")
    drop_three_studies(bench)
    bench.control("included.0").get_by_role("checkbox").uncheck()
    expect(bench.sentence).to_contain_text("(14.5 ± 1.7) mm")
    bench.choose("view.participant", "1")
    bench.type("participant.value", "16")
    bench.plot("data[1].y[0] === 15.4")
    page.wait_for_timeout(600)  # until the draft is written
    page.reload()
    expect(bench.sentence).to_contain_text("(15.4 ± 1.7) mm")
