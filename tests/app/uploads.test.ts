import { once } from "node:events";
import { readFileSync } from "node:fs";
import http from "node:http";
import { crc32, deflateSync } from "node:zlib";
import { afterAll, beforeAll, expect, test } from "vitest";
import { query, sql, transaction } from "@/lib/platform/db";
import { takeDonorsTurn } from "@/lib/records/donors/list-donors";
import { donorClient } from "../support/client";
import { newOrg, stack } from "../support/org";
import { reservePort } from "../support/ports";
import { launch } from "../support/processes";

const GIFTS = "Date,Name,Amount\n1/2/2025,Ann Lee,5";

/** A web process of this file's own, so that its children and its counts are nobody else's. */
let web;
let org;
let owner;
beforeAll(async () => {
  const env = { ...stack.env, PORT: String(await reservePort()), SHORT_LIVED: "1" };
  web = await launch(env, ["start", "--role", "web"], stack.logFile);
  org = await newOrg();
  owner = await org.member();
});
afterAll(() => web.stop());

const children = () =>
  readFileSync(`/proc/${web.pid}/task/${web.pid}/children`, "utf8").split(" ").filter(Boolean).map(Number);

async function upload(route: string, body: string | Buffer, search = "") {
  const response = await fetch(`${web.url}/dashboard/${route}?orgId=${org.id}${search}`, {
    method: "POST",
    headers: { Cookie: owner.cookie, Origin: web.url },
    body,
  });
  return { status: response.status, ...JSON.parse((await response.text()).trim().split("\n").at(-1)) };
}

test.runIf(process.platform === "linux")(
  "files are read in another process, a few are held at a time, and one that is killed stops nobody",
  async () => {
    const imports = [];
    // An import waits for this lock, which keeps its reader alive for as long as the test needs.
    await transaction(async (tx) => {
      await takeDonorsTurn(tx, org.id);
      for (let count = 0; count < 4; count++) imports.push(upload("import/file", GIFTS));
      const waiting = sql`SELECT FROM pg_locks WHERE NOT granted AND classid = 3 AND objid = ${org.id}`;
      await expect.poll(async () => (await query(waiting)).length).toBeGreaterThan(0);
      expect(children()).toHaveLength(1);
      expect(await Promise.race(imports)).toMatchObject({ status: 429 });

      const [reader] = children();
      expect(readFileSync(`/proc/${reader}/oom_score_adj`, "utf8")).toBe("1000\n");
      process.kill(reader, "SIGKILL");
      const gift = await donorClient(web.url, org.id).give();
      expect(gift.body.success).toBe(true);
    });

    const outcomes = (await Promise.all(imports)).map(
      ({ result, error }) => error ?? `${result.imported} new`,
    );
    expect(outcomes.sort()).toEqual([
      "0 new",
      "1 new",
      expect.stringMatching(/^Other files are still being read/),
      expect.stringMatching(/^Reading the file was stopped/),
    ]);
    expect(children()).toEqual([]);
  },
);

test.runIf(process.platform === "linux")(
  "the web process loads neither Next's compiler nor the image decoder",
  async () => {
    expect((await upload("settings/picture", png(10, 10))).status).toBe(200);
    const libraries = readFileSync(`/proc/${web.pid}/maps`, "utf8").match(/[^/]+\.node$/gm) ?? [];
    expect(libraries.filter((name) => /swc|sharp/.test(name))).toEqual([]);
  },
);

test("a limit that the reader meets is named to the person who uploaded", async () => {
  const { error } = await upload("import/file", `Date,Name,Amount${",1".repeat(10_000)}`, "&dryRun=yes");
  expect(error).toMatch(/Row 1 has too many columns: at most 1,000/);
});

/** All black, interlaced, and eight bytes to a pixel. A decoder holds the whole of such an image. */
function png(width: number, height: number): Buffer {
  const number = (value: number) => Buffer.from(value.toString(16).padStart(8, "0"), "hex");
  function chunk(name: string, ...data: Buffer[]): Buffer {
    const body = Buffer.concat([Buffer.from(name), ...data]);
    return Buffer.concat([number(body.length - 4), body, number(crc32(body))]);
  }
  return Buffer.concat([
    Buffer.from("\x89PNG\r\n\x1a\n", "latin1"),
    chunk("IHDR", number(width), number(height), Buffer.from([16, 6, 0, 0, 1])),
    chunk("IDAT", deflateSync(Buffer.alloc((width * 8 + 2) * height), { level: 1 })),
    chunk("IEND"),
  ]);
}

test.each([
  [7000, 7000, /needs too much memory to read: at most 400 MB/],
  [1, 900_000, /at most 30,000 pixels on a side/],
])("a small picture of %i by %i pixels is refused by name", async (width, height, message) => {
  expect((await upload("settings/picture", png(width, height))).error).toMatch(message);
});

test("strangers can't fill the memory with chunked uploads that never end", async () => {
  const piece = Buffer.alloc(20 * 2 ** 20);
  const send = () => {
    const request = http.request(`${web.url}/dashboard/import/file`, { method: "POST" });
    request.on("error", () => undefined).write(piece);
    return request;
  };
  const requests = [send(), send(), send(), send()];
  let status;
  for (const request of requests) request.once("response", ({ statusCode }) => (status = statusCode));
  await expect.poll(() => status).toBe(429);
  for (const request of requests) request.destroy();

  const statusOfWhole = async () => (await once(send().end(), "response"))[0].resume().statusCode;
  await expect.poll(statusOfWhole).toBe(401);
});
