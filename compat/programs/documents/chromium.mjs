import { existsSync } from "node:fs";
import { tmpdir } from "node:os";
import chromium from "@sparticuz/chromium";
import puppeteer from "puppeteer-core";
const args = [...chromium.args, "--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"];
export async function handler() {
  const browser = await puppeteer.launch({ args, executablePath: await chromium.executablePath(), headless: "shell" });
  const page = await browser.newPage();
  await page.setContent("<h1>Invoice</h1>");
  const pdf = Buffer.from(await page.pdf());
  await browser.close();
  return [pdf.toString("latin1", 0, 5), existsSync(`${tmpdir()}/al2023/lib/libnss3.so`)];
}
