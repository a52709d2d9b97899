import sharp from "sharp";
import { describe, expect, test } from "vitest";
import { addDays } from "@/lib/input/days";
import { db } from "@/lib/platform/db";
import { call, CARDS } from "../support/client";
import { APP, newOrg } from "../support/org";
import { today } from "../support/recurring";

const plain = (width: number, height: number, background = "#36c") =>
  sharp({ create: { width, height, channels: 3, background } });

async function site() {
  const org = await newOrg();
  const owner = await org.member();
  const fund = await db().fund.create({ data: { orgId: org.id, name: "Roof <b>" } });
  const page = async (search = "") =>
    (await call(`${APP}/give/${org.slug}${search}`, { method: "GET" })).text.replaceAll("<!-- -->", "");
  async function upload(route: string, body?: Buffer, id = fund.id) {
    const reply = await fetch(`${APP}/dashboard/${route}?orgId=${org.id}&id=${id}`, {
      method: body ? "POST" : "DELETE",
      body,
      headers: { Cookie: owner.cookie, Origin: APP },
    });
    return { status: reply.status, ...(await reply.json()) };
  }
  const previewed = async (search = "") =>
    /property="og:image" content="([^"]+)"/.exec(await page(search))?.[1];
  return { org, owner, fund, page, upload, previewed };
}
const bytesAt = async (url: string) => Buffer.from(await (await fetch(url)).arrayBuffer());

describe("an uploaded picture", () => {
  test.each([
    ["settings/picture", { format: "jpeg", width: 1200, height: 630 }],
    ["settings/logo", { format: "png", width: 72, height: 144 }],
  ])("at %s is turned upright and resized, and loses all but its pixels", async (route, shape) => {
    const { upload, previewed } = await site();
    const photo = await plain(3000, 1500)
      .withExif({ IFD0: { Copyright: "a private name" }, IFD3: { GPSLatitude: "34/1 4/1 0/1" } })
      .withMetadata({ orientation: 6 })
      .jpeg()
      .toBuffer();
    expect(photo.includes("a private name")).toBe(true);
    expect((await upload(route, Buffer.concat([photo, Buffer.from("a hidden tail")]))).status).toBe(200);
    const served = await bytesAt(await previewed());
    const { exif, xmp, ...metadata } = await sharp(served).metadata();
    expect(metadata).toMatchObject(shape);
    expect([exif, xmp, /a private name|a hidden tail/.test(served.toString("latin1"))]).toEqual([
      undefined,
      undefined,
      false,
    ]);
  });

  test("that is wrong is refused with its cause, and the old one stays", async () => {
    const { upload, previewed } = await site();
    const good = await plain(900, 900).png().toBuffer();
    await upload("settings/picture", good);
    const before = await previewed();
    for (const [file, status, cause] of [
      [
        Buffer.from('<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>'),
        400,
        /PNG, JPEG or WebP/,
      ],
      [await plain(9, 9).gif().toBuffer(), 400, /PNG, JPEG or WebP/],
      [Buffer.alloc(0), 400, /PNG, JPEG or WebP/],
      [good.subarray(0, 20), 400, /damaged or cut short/],
      [good.subarray(0, good.length / 2), 400, /damaged or cut short/],
      [await plain(8000, 7000).png({ compressionLevel: 1 }).toBuffer(), 400, /at most 50 megapixels/],
      [Buffer.concat([good, Buffer.alloc(15 * 2 ** 20)]), 413, /at most 15 MB/],
    ])
      expect(await upload("settings/picture", file)).toMatchObject({
        status,
        error: expect.stringMatching(cause),
      });
    expect([await previewed(), (await fetch(before)).status]).toEqual([before, 200]);
  });

  test("of a fund leads its preview card, belongs to one organization, and leaves nothing behind", async () => {
    const [{ org, fund, upload, previewed }, other] = [await site(), await site()];
    const file = await plain(50, 50).webp().toBuffer();
    await upload("settings/picture", file);
    await Promise.all([upload("funds/picture", file), upload("funds/picture", file)]);
    const [own, funds] = [await previewed(), await previewed(`?fund=${fund.id}`)];
    expect([own === funds, await db().picture.count({ where: { orgId: org.id } })]).toEqual([false, 2]);
    expect([
      (await fetch(funds.replace(org.slug, other.org.slug))).status,
      (await other.upload("funds/picture", file, fund.id)).status,
    ]).toEqual([404, 404]);
    await upload("funds/picture");
    expect([await previewed(`?fund=${fund.id}`), (await fetch(funds)).status]).toEqual([own, 404]);
  });
});

describe("a fund's page", () => {
  test("shows its words as text, and its progress net of refunds from the day that it counts from", async () => {
    const { org, owner, fund, page } = await site();
    const save = (goalFrom: string, goalCents = "1,000") =>
      owner.act("saveFundPageAction", {
        id: fund.id,
        description: '"><script>new</script>',
        goalCents,
        goalFrom,
      });
    expect((await save("", "lots")).fieldErrors.goalCents).toMatch(/in digits/);
    await save(today());
    const { donationId } = (await org.give({ fundId: fund.id, amount: "400.99" })).body;
    await org.give({ amount: 50 });
    await org.give({ fundId: fund.id, card: CARDS.noFunds });
    expect(await page(`?fund=${fund.id}`)).toContain("<strong>$400</strong> of $1,000");
    await org.api("POST", `/donations/${donationId}/refunds`, { amountCents: 10_000 });

    const html = await page(`?fund=${fund.id}`);
    expect(html).toContain("<strong>$300</strong> of $1,000");
    expect(html).toContain('property="og:title" content="Give to Roof &lt;b&gt; at Test Chapel"');
    expect([html.includes("<script>new"), html.includes('name="fundId"')]).toEqual([false, false]);
    await save(addDays(today(), 1));
    expect(await page()).toContain("<strong>$0</strong> of $1,000");
  });

  test("says that it is closed or can't be found, and where a gift goes instead", async () => {
    const { owner, fund, page } = await site();
    await owner.act("saveFundPageAction", { id: fund.id, description: "No longer true", goalCents: "5" });
    expect(await page(`?fund=${fund.id}`)).not.toContain("is closed");
    await owner.act("setFundStateAction", { id: fund.id, state: "closed" });
    for (const link of [fund.id, "roof <B>"]) {
      const html = await page(`?fund=${link}`);
      expect(html).toMatch(/Roof &lt;b&gt; is closed.{0,60}A gift here goes to General Fund/);
      expect(html).not.toContain("No longer true");
    }
    expect(await page("?fund=never%00")).toContain("fund can’t be found");
    expect(await page("?fund=")).not.toContain("can’t be found");
  });
});
