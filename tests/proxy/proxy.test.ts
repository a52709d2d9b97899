import http from "node:http";
import { text } from "node:stream/consumers";
import { afterAll, beforeAll, beforeEach, expect, test } from "vitest";
import { createProxy } from "@/proxy/server";
import { reservePort } from "../support/ports";
import { almoner, launch } from "../support/processes";
import { serve, sharedStack } from "../support/stack";

let target, proxy, received, logs;
const SECRET = { "x-proxy-secret": "s3cret" };

/** Sends the path exactly as given, which fetch would not. */
const send = (method, path, headers = SECRET, body = undefined) =>
  new Promise((resolve, reject) => {
    http
      .request(proxy.url, { method, path, headers }, async (reply) =>
        resolve({ status: reply.statusCode, text: await text(reply) }),
      )
      .on("error", reject)
      .end(body);
  });

beforeAll(async () => {
  target = await serve(
    http.createServer(async (request, response) => {
      received.push({
        method: request.method,
        url: request.url,
        headers: request.headers,
        body: await text(request),
      });
      if (request.url.endsWith("/drop")) response.destroy();
      else
        response
          .writeHead(request.url.endsWith("/moved") ? 302 : 201, { Location: "/api/x" })
          .end("the-reply");
    }),
  );
  proxy = await serve(
    createProxy({ secret: "s3cret", target: new URL(`${target.url}/api/`) }, (line) => logs.push(line)),
  );
});
beforeEach(() => void ([received, logs] = [[], []]));
afterAll(() => [proxy, target].forEach((server) => server.close()));

test.each(["GET", "POST", "PUT", "PATCH", "DELETE"])(
  "%s is forwarded with its path, query and body, and without the secret",
  async (method) => {
    const body = method.startsWith("P") ? "the-body" : undefined;
    expect(await send(method, "/a/b%20c?x=1&y=%2F", { ...SECRET, authorization: "Bearer t" }, body)).toEqual({
      status: 201,
      text: "the-reply",
    });
    expect(received).toMatchObject([
      {
        method,
        url: "/api/a/b%20c?x=1&y=%2F",
        body: body ?? "",
        headers: { authorization: "Bearer t", host: new URL(target.url).host },
      },
    ]);
    expect(received[0].headers).not.toHaveProperty("x-proxy-secret");
    await expect
      .poll(() => logs)
      .toEqual([{ method, path: "/a/b%20c", status: 201, ms: expect.any(Number) }]);
  },
);

test.each([{}, { "x-proxy-secret": "s3cre" }, { "x-proxy-secret": "s3cret2" }])(
  "%j is refused",
  async (headers) => {
    expect([(await send("POST", "/x", headers)).status, received]).toEqual([401, []]);
  },
);

test("no path leads anywhere but under the target", async () => {
  for (const path of ["/../control", "/a/%2e%2E/%2e./b", "/..%2fx", `${sharedStack().urls.dead}/x`])
    expect((await send("GET", path)).status).toBe(400);
  await send("GET", "//localhost/x");
  expect(received.map(({ url }) => url)).toEqual(["/api//localhost/x"]);
});

test("it neither retries nor follows a redirect", async () => {
  expect([
    (await send("POST", "/drop")).status,
    (await send("POST", "/moved")).status,
    received.length,
  ]).toEqual([502, 302, 2]);
});

test("the command refuses to start without its two settings, and with them answers /health", async () => {
  expect(await almoner({ PROXY_SECRET: "s" }, ["proxy"])).toMatchObject({
    code: 1,
    stderr: "The proxy needs SYNTCH_TARGET to be set.\n",
  });
  expect((await almoner({ SYNTCH_TARGET: target.url }, ["proxy"])).stderr).toContain("PROXY_SECRET");
  const running = await launch(
    { PORT: String(await reservePort()), HOST: "127.0.0.1", PROXY_SECRET: "s", SYNTCH_TARGET: target.url },
    ["proxy"],
    `${sharedStack().dir}/proxy.log`,
    "/health",
  );
  expect([(await fetch(`${running.url}/health`)).status, await running.stop(), received]).toEqual([
    200,
    0,
    [],
  ]);
});
