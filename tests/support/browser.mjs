// Drives Chromium for browser.py: a JSON request on each line in, a JSON answer on each line out.
import { createRequire } from "node:module";
import { createInterface } from "node:readline";

const [playwright, executablePath] = process.argv.slice(2);
const { chromium } = createRequire(import.meta.url)(playwright);
const args = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader", "--disable-quic"];
args.push("--use-fake-device-for-media-stream", "--use-fake-ui-for-media-stream", "--mute-audio");
const browser = await chromium.launch({ executablePath, args });
let page, errors;

const actions = {
  async open({ url, width, height, scripts, touch }) {
    await page?.context().close();
    page = await browser.newPage({ viewport: { width, height }, hasTouch: touch });
    page.setDefaultTimeout(180_000);
    errors = [];
    page.on("pageerror", (error) => errors.push(error.message));
    page.on("console", (line) => line.type() === "error" && errors.push(line.text()));
    const isOutside = (address) => address.protocol !== "file:" && address.hostname !== "127.0.0.1";
    await page.route(isOutside, (route) => {
      errors.push(`asked for ${route.request().url()}`);
      return route.abort();
    });
    for (const content of scripts) await page.addInitScript({ content });
    await page.goto(url);
  },
  evaluate: ({ code }) => page.evaluate(`(async () => { ${code} })()`),
  async drive({ code }) {
    await new (async () => {}).constructor("page", code)(page);
  },
  errors: () => errors,
};

for await (const line of createInterface({ input: process.stdin })) {
  const request = JSON.parse(line);
  try {
    console.log(JSON.stringify({ value: (await actions[request.action](request)) ?? null }));
  } catch (error) {
    console.log(JSON.stringify({ error: [error.message, ...(errors ?? [])].join("\n") }));
  }
}
await browser.close();
