// Tests of the script's part in links and drops: keeping the address up to date, and handing over
// files that are dropped together.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { addressWith, drop, launch, press, screenText, shows, visit } from "./browser.js";

const browser = await launch();
after(() => browser.close());

const MENU = "Item,Price\nTea,$2.50\nLatte,$4.25\n";
const SALES = `Week,Item,Price
2025-01-06,Tea,2.5
2025-01-06,Pie,4
2025-01-06,Bun,1.5
2025-01-13,Tea,2.8
2025-01-13,Pie,3.5
2025-01-13,Bun,1.6
`;

test("the address follows while the view is rewound and the race runs on", () =>
  visit(browser, "#budget=100000&at=9000", async (page) => {
    // At the slowest speed the race lasts two minutes, and its clock moves in every frame.
    await press(page, "- - - Space h y");
    const first = await addressWith(page, "regret&cursor=");
    await page.waitForFunction((first) => location.href !== first, first);
    assert.doesNotMatch(page.url(), /at=100000/);
  }));

test("both of two lists that are dropped together can be opened", () =>
  visit(browser, "#seed=7&theme=dark&view=prices", async (page) => {
    await drop(page, { "menu.csv": MENU, "bar.csv": "Item,Price\nBeer,5\nWine,7\nGin,9\n" });
    await shows(page, "menu.csv is in the list");
    await addressWith(page, "prices=bar.csv&seed=7&view=prices&theme=dark");
    await press(page, "p ArrowDown Enter");
    await shows(page, "Latte");
    await addressWith(page, "prices=menu.csv");
  }));

test("a doubt about a table is settled by clicks, and its advice names no option", () =>
  visit(browser, "", async (page) => {
    await drop(page, { "tv.csv": "Item;Price\nTV;1,249\nRadio;80\n" });
    await shows(page, "Key 2 reads 1249");
    assert.doesNotMatch(await screenText(page), /--/);
    await page.getByRole("button", { name: "2 reads 1249" }).click();
    await shows(page, "TV 1,249");
    await page.getByRole("button", { name: "open", exact: true }).click();
    await addressWith(page, "prices=tv.csv&decimal=point");
  }));

test("a link to a week of a table asks for the table, and opens among other files", () =>
  visit(browser, "", async (sender) => {
    await drop(sender, { "sales.csv": SALES });
    await shows(sender, "3 products");
    await press(sender, "i i w Enter");
    await addressWith(sender, "weeks");
    await press(sender, "]");
    const { hash } = new URL(await addressWith(sender, "weeks&week=2"));
    await shows(sender, "2025-w03");
    await visit(browser, hash, async (receiver) => {
      await shows(receiver, "it needs the file sales.csv");
      await drop(receiver, { "sales.csv": SALES, "menu.csv": MENU });
      await shows(receiver, "2025-w03");
      await addressWith(receiver, "weeks&week=2");
    });
  }));
