import path from "node:path";

/** A file that ships with Almoner. The command sets ALMONER_ROOT, since bundled code can't tell where it lies. */
export function packageFile(...parts: string[]): string {
  return path.join(/* turbopackIgnore: true */ process.env.ALMONER_ROOT ?? process.cwd(), ...parts);
}
