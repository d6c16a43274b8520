import { expect, settled } from "../support/test";

/** The parts of /search. */
export function searchPage(page) {
  const box = page.getByRole("combobox", { name: "Query" });
  const count = page.getByRole("region", { name: "Results" }).getByRole("status").first();
  return {
    box,
    rows: page.getByRole("grid", { name: "Events" }).getByRole("rowgroup").getByRole("row"),
    detail: page.getByRole("complementary", { name: "Event detail" }),
    sidebar: page.getByRole("complementary", { name: "Fields" }),
    pills: page.getByRole("list", { name: "Filters" }),
    button: (name) => page.getByRole("button", { name, exact: true }),
    param: (name) => new URL(page.url()).searchParams.get(name),
    async open(url) {
      await page.goto(url);
      await settled(page);
    },
    async run(query) {
      await box.fill(query);
      await box.press("Enter");
    },
    /** Picks from the menu that a button opens. */
    async pick(button, item) {
      await button.click();
      await page.getByRole("menuitem", { name: item }).click();
      await expect(page.getByRole("menu")).toHaveCount(0);
    },
    expectLines: (total) => expect(count).toHaveText(new RegExp(`^${total.toLocaleString("en")} lines?$`)),
  };
}
