import { runProxy } from "./run";

runProxy().catch((error: Error) => {
  console.error(error.message);
  process.exit(1);
});
