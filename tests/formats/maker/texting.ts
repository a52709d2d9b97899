// A number, links that were texted for, and each step of consent.
import { until } from "../../support/processes";
import { newTwilioAccount } from "../../support/twilio";
import { addConnection } from "./connections";
import { lastPartOf, must } from "./organization";
import { acceptedMail, APP, urls, workIsDone } from "./site";

/** From the range that is kept for fiction. */
const phone = (serial: number) => `+1404555010${serial}`;

export async function addNumber(org) {
  const twilio = await newTwilioAccount(urls.twilio, phone(0));
  const id = await addConnection(org, "twilio", "Texting", twilio.config);
  await twilio.control("webhook", { url: `${APP}/api/hooks/${id}` });
  await org.act("saveTextLimitAction", { dailyTexts: "500" });
  return twilio;
}

export async function textIn(twilio) {
  await twilio.text(phone(1), "give 50 roof");
  await twilio.text(`whatsapp:${phone(2)}`, "give");
  await workIsDone();
  for (const word of ["STOP", "START"]) await twilio.text(phone(1), word);
  await twilio.text(phone(3), "STOP");
}

/** Gives a function that acts as the donor, on their own page. */
async function enter({ slug }, name: string) {
  const email = `${name}@example.org`;
  await must("askForDonorLinkAction", { slug, email });
  const [link] = await until(
    () => /\S+\/me\/enter\/\S+/.exec(acceptedMail.findLast(({ to }) => to[0] === email).text),
    "the donor's link",
  );
  const { cookie } = await must("enterAction", { slug, token: lastPartOf(link) });
  return (action: string, input = {}) => must(action, { slug, ...input }, cookie);
}

export async function subscribe(org, twilio) {
  async function askForTexts(name: string, number: string) {
    const act = await enter(org, name);
    await act("askForTextsAction", { phone: number, agreed: "on", receipts: "on" });
    const [code] = await until(async () => /\d{6}/.exec((await twilio.sent(number))[0].body), "the code");
    return { confirm: () => act("confirmNumberAction", { code }), end: () => act("endTextsAction") };
  }
  await (await askForTexts("active", phone(4))).confirm();
  await askForTexts("paused", phone(5));
  const leaver = await askForTexts("cancelled", phone(6));
  await leaver.confirm();
  await leaver.end();
}

export const textForALink = (twilio) => twilio.text(phone(7), "give 10 monthly");
