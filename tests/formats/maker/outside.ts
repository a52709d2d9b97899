// The providers, a mail service and a receiver of webhooks.
import { randomUUID } from "node:crypto";
import http from "node:http";
import { json } from "node:stream/consumers";
import { createSimulator } from "@/simulator/syntch/server";
import { createStripeSimulator } from "@/simulator/stripe/server";
import { createTwilioSimulator } from "@/simulator/twilio/server";
import { serve } from "../../support/stack";

/** By the start of the recipient's address. */
const MAIL_TROUBLES = {
  gone: { status: 422, message: "Invalid `to` field." },
  unreachable: { status: 503, message: "Try later." },
};

export async function startOutside() {
  const accepted = [];
  const mail = http.createServer(async (request, response) => {
    const letter = await json(request);
    const trouble = MAIL_TROUBLES[letter.to[0].split("@")[0]];
    if (!trouble) accepted.push(letter);
    response.writeHead(trouble?.status ?? 200).end(JSON.stringify(trouble ?? { id: randomUUID() }));
  });
  const hooks = http.createServer((request, response) =>
    response.writeHead(request.url === "/broken" ? 500 : 200).end(),
  );
  return {
    acceptedMail: accepted,
    urls: {
      syntch: (await serve(createSimulator())).url,
      stripe: (await serve(createStripeSimulator())).url,
      twilio: (await serve(createTwilioSimulator())).url,
      mail: (await serve(mail)).url,
      hooks: (await serve(hooks)).url,
    },
  };
}
