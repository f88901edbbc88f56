"""A workbench in the browser, used as a person would use it."""

from pathlib import Path

_SETTLED = """async (root) => {
  const end = Date.now() + 60_000;
  while (!["settled", "stale"].includes(root.dataset.state)) {
    if (Date.now() > end) throw new Error(`The workbench is still ${root.dataset.state}.`);
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
}"""


class Bench:
    def __init__(self, page, number=0):
        self.page, self.root = page, page.locator(".lt-workbench").nth(number)
        self.sentence, self.alert = map(self.root.locator, (".lt-sentence", ".lt-alert"))
        self.root.wait_for()
        self.settle()

    def settle(self):
        """Playwright's own expectations look only once a second, after their first tries."""
        self.root.evaluate(_SETTLED)

    def control(self, key):
        return self.root.locator(f'[data-id="{key}"]')

    def type(self, key, text):
        box = self.control(key).locator("label :is(input, textarea)")
        box.fill(text)
        box.press("Enter")
        self.settle()

    def read_back(self, text):
        """Enter the first reading. A new job has none yet."""
        if not self.control("measure.0.reading").count():
            self.click("Add a reading")
        self.type("measure.0.reading", text)

    def unfold(self, label):
        self.control(f"group:{label}").evaluate("group => (group.open = true)")

    def choose(self, key, value):
        self.control(key).locator("select").select_option(value)
        self.settle()

    def example(self, name):
        self.root.get_by_label("Example").select_option(name)
        self.settle()

    def click(self, name, role="button"):
        self.root.get_by_role(role, name=name, exact=True).click()
        self.settle()

    def menu(self, item):
        self.click("Download")
        self.click(item, "menuitem")

    def cell(self, key, row, column):
        return self.control(key).locator(f'[data-row="{row}"][data-column="{column}"]')

    def paste(self, key, text, row=0, column=0):
        self.page.evaluate("text => navigator.clipboard.writeText(text)", text)
        self.cell(key, row, column).press("ControlOrMeta+v")
        self.settle()

    def upload(self, key, path):
        self.control(key).locator("input").set_input_files(path)
        self.settle()

    def download(self, button, folder):
        with self.page.expect_download() as started:
            (self.menu if button in ("Report", "xlsx") else self.click)(button)
        started.value.save_as(path := Path(folder, started.value.suggested_filename))
        return path

    def point(self, name):
        return self.root.get_by_role("button", name=f"Point {name},")

    def drag(self, start, right, down):
        """From the middle of an element."""
        box, mouse = start.bounding_box(), self.page.mouse
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        mouse.move(x, y)
        mouse.down()
        mouse.move(x + right, y + down, steps=8)
        mouse.up()
        self.settle()

    def plot(self, test="true", number=0):
        """Wait until the plot's drawn `data` pass the test, and return them."""
        self.root.locator(".lt-plot").nth(number).scroll_into_view_if_needed()
        plot = self.root.locator(".lt-plot.js-plotly-plot").nth(number).element_handle()
        check = f"({{ data }}) => data && ({test}) && data"
        return self.page.wait_for_function(check, arg=plot).json_value()
