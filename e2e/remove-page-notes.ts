import { existsSync, readdirSync, rmSync } from "node:fs";
import path from "node:path";

/** Playwright's note on a failed assertion holds the page's text, with whatever is typed into its fields. */
export default function removePageNotes({ projects: [{ outputDir }] }) {
  const files = existsSync(outputDir) ? readdirSync(outputDir, { recursive: true }).map(String) : [];
  for (const file of files) if (file.endsWith("error-context.md")) rmSync(path.join(outputDir, file));
}
