import { setTimeout as sleep } from "node:timers/promises";
import { chromium, type Page } from "@playwright/test";
import { ensureChromium, findChromium } from "@/testing/chromium.mjs";
import type { SpoorServer } from "@/testing/spoor.mjs";
import { sampleIds } from "./embedded";
import { shopLogs } from "./logs";
import { mb, ms, p50, whole, type Report } from "./measure";
import { emptyFolder, serve } from "./spoor";

const SCROLLED_ROWS = 50_000;
const TAIL_SECONDS = 60;
const TAIL_LINES_PER_SECOND = 1000;

/** Scripts for the page are strings, because tsx adds calls of its own helpers to functions, and the page lacks those. */
const RECORD_LONG_TASKS = `self.tasks = []; new PerformanceObserver((list) => tasks.push(...list.getEntries().map((task) => task.duration))).observe({ type: "longtask" })`;
const TIME_TO_WATERFALL = `self.painted = new Promise((done) => addEventListener("keydown", ({ timeStamp }) => {
  const look = () => document.querySelector("[role=treeitem]") ? setTimeout(() => done(performance.now() - timeStamp)) : requestAnimationFrame(look);
  look();
}, { once: true, capture: true })); 0`;
/** Evaluates to the index of the last row that is drawn. */
const SCROLL_DOWN = `(() => {
  const grid = document.querySelector("[role=grid]");
  grid.parentElement.scrollTop += 6000;
  return Number([...grid.querySelectorAll("[aria-rowindex]")].at(-1).ariaRowIndex);
})()`;

async function heapMb(page: Page): Promise<number> {
  const session = await page.context().newCDPSession(page);
  await session.send("HeapProfiler.collectGarbage");
  const { usedSize } = await session.send("Runtime.getHeapUsage");
  await session.detach();
  return usedSize / 1e6;
}

/** Runs the two halves of some work, and describes the longest main-thread task and the heap size after each half. */
async function profile(page: Page, runHalf: (half: 1 | 2) => Promise<void>): Promise<string> {
  await page.evaluate(RECORD_LONG_TASKS);
  const [tasks, heaps]: [number[], number[]] = [[], []];
  for (const half of [1, 2] as const) {
    await page.evaluate("tasks.length = 0");
    await runHalf(half);
    tasks.push(...(await page.evaluate<number[]>("tasks")));
    heaps.push(await heapMb(page));
    // The forced garbage collection is a long task itself, so it must be reported before the list is cleared.
    await sleep(500);
  }
  const longest = tasks.length ? `longest task ${ms(Math.max(...tasks))}` : "no task over 50 ms";
  return `${longest}; heap ${mb(heaps[0]!)} halfway, ${mb(heaps[1]!)} at the end`;
}

/** Waits for content, not for an idle network: the network is also idle between the scripts and the first API request. */
async function open(page: Page, url: string, selector: string): Promise<void> {
  await page.goto(url);
  await page.locator(selector).first().waitFor();
  await page.locator("[aria-busy=true], [data-busy]").first().waitFor({ state: "detached" });
}

async function pasteToWaterfall(page: Page, url: string, id: string): Promise<number> {
  await open(page, url, ".recharts-surface");
  await page.getByRole("combobox", { name: "Request id or query" }).fill(id);
  await page.evaluate(TIME_TO_WATERFALL);
  await page.keyboard.press("Enter");
  return page.evaluate<number>("painted");
}

async function sendLines({ url }: SpoorServer, seconds: number): Promise<void> {
  for (let second = 0, next = Date.now(); second < seconds; second++, await sleep((next += 1000) - Date.now())) {
    const line = (n: number): string =>
      JSON.stringify({ time: Date.now(), level: 30, name: "feed", msg: `line ${n} of second ${next}` });
    const response = await fetch(`${url}/api/ingest`, {
      method: "POST",
      body: Array.from({ length: TAIL_LINES_PER_SECOND }, (_, n) => line(n)).join("\n"),
    });
    if (!response.ok) throw new Error(`Lines were refused: ${await response.text()}`);
  }
}

export async function benchBrowser(report: Report): Promise<void> {
  if (!ensureChromium()) throw new Error("The browser benchmarks need Chromium.");
  const logs = shopLogs(1);
  const spoor = await serve([logs.folder], emptyFolder("browser-store"));
  await spoor.untilHealth("ok", Infinity);
  const browser = await chromium.launch({ executablePath: findChromium() });
  const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
  page.setDefaultTimeout(120_000);

  const times: number[] = [];
  for (const id of await sampleIds(spoor, logs, 8)) times.push(await pasteToWaterfall(page, spoor.url, id));
  report("Enter on a pasted id to a painted waterfall, 1 M events", ms(p50(times.slice(1))));

  await open(page, `${spoor.url}/search?from=${logs.from}&to=${logs.to}`, "[role=gridcell]");
  const scrolling = await profile(page, async (half) => {
    while ((await page.evaluate<number>(SCROLL_DOWN)) < (SCROLLED_ROWS * half) / 2) await sleep(30);
  });
  report(`Scrolling ${whole(SCROLLED_ROWS)} rows`, scrolling);

  await page.goto(`${spoor.url}/search?live=true&from=now-15m&to=now`);
  await sendLines(spoor, 3);
  await page.getByRole("gridcell").first().waitFor();
  const tailing = await profile(page, () => sendLines(spoor, TAIL_SECONDS / 2));
  // The count of new lines proves that the tail kept running: a stopped one would have no long tasks either.
  const shown = await page.getByText(/^[\d,]+ new lines$/).innerText();
  report(`Live tail at ${whole(TAIL_LINES_PER_SECOND)} lines/s for ${TAIL_SECONDS} s`, `${shown}; ${tailing}`);
  await browser.close();
  await spoor.stop();
}
