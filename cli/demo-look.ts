import { addMonths, dayIn } from "@/lib/input/days";
import { db, type Organization } from "@/lib/platform/db";
import type { Actor } from "@/lib/records/history/audit";
import { saveLogo } from "@/lib/records/orgs/save-settings";
import { savePicture } from "@/lib/records/pictures/pictures";
import { artwork, type Artwork } from "./demo-art";

export const SCHOOL_FUND = "School Fund";

const LOOK = {
  message: "Your gift feeds our neighbors and keeps our doors open.",
  story: [
    "We are a small congregation on a hill outside Anytown. We meet on Sundays, stock a pantry on Wednesdays, and run a school of forty children the rest of the week.",
    "All of it rests on what people give, a little at a time. This church is made up, and so is everyone in it.",
  ].join("\n\n"),
  ein: "00-0000000",
  mailingAddress: "1 Example Street\nAnytown, GA 30101",
  contactEmail: "office@example.org",
  religiousWording: true,
};

const FUNDS: { name: string; art?: Artwork; description?: string; goalCents?: number }[] = [
  {
    name: "Building Fund",
    art: "roof",
    goalCents: 2_000_000,
    description:
      "The roof over the nave has kept us dry for sixty years, and has begun to let the rain in.\n\nThis fund pays for new rafters and shingles, so that we can put the buckets away.",
  },
  {
    name: "Food Pantry",
    art: "pantry",
    goalCents: 1_000_000,
    description:
      "Every Wednesday we pack groceries for whoever comes. Twenty-five dollars fills one family’s bag.",
  },
  { name: "Missions" },
  {
    name: SCHOOL_FUND,
    art: "school",
    description: "Books, lunches and a place for any child, whatever their family can pay.",
  },
];

export async function seedLook(actor: Actor, org: Organization): Promise<void> {
  await db().organization.update({ where: { id: org.id }, data: LOOK });
  await saveLogo(actor, org, await artwork("logo"));
  await savePicture(actor, await artwork("church"));
  const goalFrom = addMonths(dayIn(org.timeZone), -12);
  for (const { art, ...page } of FUNDS) {
    const fund = await db().fund.create({
      data: { orgId: org.id, ...page, ...(page.goalCents && { goalFrom }) },
    });
    if (art) await savePicture(actor, await artwork(art), fund);
  }
}
