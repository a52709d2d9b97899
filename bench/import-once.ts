import { spawn } from "node:child_process";
import { createWriteStream } from "node:fs";
import { text } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { childEnv } from "../tests/support/processes";
import { peakMegabytes } from "./measure";
import { donorName } from "./seed";
import { newOrg, withSizes } from "./sizes";

/** A donor for every ten rows. Of each hundred, two failed, one is a refund and two are halves of a split gift. */
function* exportedRows(count: number) {
  yield "Gift ID,Date,Amount,Status,Donor ID,Name,Email,Street,City,State,ZIP,Fund,Original Gift ID\n";
  for (let n = 0; n < count; n++) {
    const [place, gift] = [n % 100, n % 100 > 97 ? n - (n % 100) + 97 : n];
    const donor = (gift * 7919) % (count / 10);
    const { first, last } = donorName(donor);
    const status = place < 2 ? "Failed" : "Paid";
    const [id, amount, refunds] =
      place === 99 ? [`r${n}`, "-5.00", 1e6 + gift] : [1e6 + gift, `$${10 + (n % 900)}.50`, ""];
    yield `${id},${1 + (gift % 12)}/${1 + (gift % 28)}/${2015 + (gift % 7)},${amount},${status},${donor + 1},${first} ${last},d${donor}@example.org,${donor} Elm St,Troy,NY,12180,Fund ${n % 4},${refunds}\n`;
  }
}

/** `almoner import` into a database of its own, timed from its first line of progress. */
export async function importOnce(size: number, program = "bin/almoner.mjs") {
  let run;
  await withSizes([size], async ([stack]) => {
    stack.env.PROGRAM = program;
    const { slug } = await newOrg(stack);
    const file = `${stack.dir}/gifts.csv`;
    await pipeline(exportedRows(size), createWriteStream(file));
    const child = spawn(process.execPath, [program, "import", slug, file, "--json"], {
      env: childEnv(stack.env),
    });
    let [megabytes, start] = [0, 0];
    child.stderr.on("data", () => (start ||= performance.now()));
    const watch = setInterval(() => (megabytes = peakMegabytes(child.pid) || megabytes), 100);
    const { imported } = JSON.parse(await text(child.stdout).finally(() => clearInterval(watch)));
    if (imported !== size * 0.96) throw new Error(`${imported} gifts were imported.`);
    run = { ms: performance.now() - start, megabytes };
  });
  return run;
}
