// Finds the browser for the tests, or installs one.
import { existsSync } from "node:fs";
import { chromium } from "@playwright/test";
import { aptInstall, onPath, run, say } from "../scripts/shell.mjs";

export function findChromium() {
  const installedByPlaywright = chromium.executablePath();
  return (
    process.env.SPOOR_TEST_CHROMIUM ||
    // The headless shell opens a page in a fraction of the full browser's time.
    onPath("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome", "google-chrome-stable") ||
    (existsSync(installedByPlaywright) ? installedByPlaywright : undefined)
  );
}

/** Installs Chromium if it is missing, and returns whether there is one now. */
export function ensureChromium() {
  if (findChromium()) return true;
  say("Installing Chromium");
  if (!run("npx", ["playwright", "install", "--no-shell", "chromium"], { timeout: 180_000 })) {
    if (!aptInstall("chromium-headless-shell")) aptInstall("chromium");
  }
  return Boolean(findChromium());
}
