// Runs the command that `SEST` names, and opens its pages in the Chromium that is on the path.

import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

import { chromium } from "playwright-core";

const SEST = resolve(process.env.SEST ?? fileURLToPath(new URL("../../../target/release/sest", import.meta.url)));
const folder = mkdtempSync(join(tmpdir(), "sest-view-"));
process.on("exit", () => rmSync(folder, { recursive: true }));

/** `words` are split at spaces. */
export const sest = (words) => execFileSync(SEST, words.split(" "), { cwd: folder, stdio: "pipe" }).toString();

export const write = (name, text) => writeFileSync(join(folder, name), text);

export function launch() {
  const paths = process.env.PATH.split(delimiter).map((place) => join(place, "chromium"));
  const executablePath = process.env.CHROMIUM ?? paths.find(existsSync);
  const args = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"];
  return chromium.launch({ executablePath, args });
}

/** Waits until the map has nothing more to draw. */
export const settled = (page) => page.waitForSelector('#map[aria-busy="false"]');

/** No request leaves the browser: each is noted in `page.requests`, and given to `page.respond`. */
export async function open(browser, name, options = {}) {
  const page = await browser.newPage({ viewport: { width: 1200, height: 750 }, colorScheme: "dark", ...options });
  Object.assign(page, { errors: [], requests: [], respond: (route) => route.abort() });
  page.on("pageerror", (error) => page.errors.push(error.stack));
  page.on("console", (message) => message.type() === "error" && page.errors.push(message.text()));
  await page.route(/^(?!file:|data:)/, (route) => {
    page.requests.push(route.request().url());
    return page.respond(route);
  });
  await page.goto(pathToFileURL(resolve(folder, name)).href);
  if (page.errors.length > 0) throw new Error(page.errors.join("\n"));
  await settled(page);
  return page;
}
