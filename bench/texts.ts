// "Text GIVE to this number", said to a full house.
import { call, inParallel } from "../tests/support/client";
import { until } from "../tests/support/processes";
import { newTwilioAccount } from "../tests/support/twilio";
import { give } from "./donor";
import { alternate, ratios, report, seconds, timed } from "./measure";

const [ROUNDS, PEOPLE] = [3, 500];
const PHONES = Array.from({ length: PEOPLE }, (_, index) => `+1404555${1000 + index}`);

export async function texts({ stack, app, newOrg, drained }) {
  const replyTimes: number[] = [];
  let wrong = 0;

  async function gifts() {
    const org = await newOrg();
    const time = await timed(() => inParallel(PEOPLE, PEOPLE, () => give(app.url, org)));
    await drained();
    return time;
  }

  async function webhooks() {
    const [org, number] = [await newOrg(), await newTwilioAccount(stack.urls.twilio)];
    const { key } = (await stack.cli("api-key", "create", org.slug, "--manage", "--json")).json();
    const { body } = await call(`${app.url}/api/v1/connections`, {
      body: { provider: "twilio", config: number.config },
      headers: { Authorization: `Bearer ${key}` },
    });
    await number.control("webhook", { url: `${stack.env.APP_URL}/api/hooks/${body.id}` });
    await drained();

    const start = performance.now();
    const answers = await Promise.all(PHONES.map((phone) => number.text(phone, "give 50")));
    const time = performance.now() - start;
    // A text that timed out may get no reply. It is counted below.
    const acknowledged = answers.filter(({ status }) => status === 200).length;
    await until(async () => (await number.sent()).length >= acknowledged, "the replies", 300_000);
    replyTimes.push(performance.now() - start);
    await drained();
    const replies = await number.sent();
    const isRight = (phone: string, index: number) =>
      answers[index].status === 200 && replies.filter(({ to }) => to === phone).length === 1;
    wrong += PEOPLE - PHONES.filter(isRight).length;
    return time;
  }

  const [giving, texting] = await alternate(ROUNDS, gifts, webhooks);
  report(
    `${PEOPLE} texts at once: until the last is acknowledged, over as many gifts on an instant gateway`,
    ratios(texting, giving),
    {},
    `${seconds(texting)} over ${seconds(giving)}; the last reply went out after ${seconds(replyTimes)}`,
  );
  report(
    "Texts that timed out, or did not get exactly one reply",
    [wrong],
    { atMost: 0 },
    `of ${ROUNDS * PEOPLE}; the simulator waits 15 s, as Twilio does`,
  );
}
