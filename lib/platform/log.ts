import pino, { type DestinationStream, type Logger } from "pino";
import { maskCardNumbers } from "@/lib/input/card-numbers";
import { correlationId } from "./correlation";
import { env } from "./env";
import { forgetShared, shared } from "./shared";

function createLogger(destination: DestinationStream, defaultLevel: string): Logger {
  return pino(
    {
      level: env().LOG_LEVEL ?? defaultLevel,
      base: undefined,
      timestamp: pino.stdTimeFunctions.isoTime,
      mixin: () => ({ correlationId: correlationId() }),
      // Only the type, message and stack: other properties of an error can hold a request or a row.
      serializers: {
        err: (error: unknown) =>
          error instanceof Error
            ? { type: error.name, message: error.message, stack: error.stack }
            : String(error),
      },
      // Nothing logs a card number on purpose; this catches one inside somebody else's error message.
      hooks: { streamWrite: maskCardNumbers },
    },
    destination,
  );
}

/** Lines that can't be written, as on a full disk, are dropped. The process must stay up to report that. */
function standardOutput(): DestinationStream {
  const open = (): ReturnType<typeof pino.destination> => {
    const opened = pino.destination(1);
    // A stream that kept its lines would try to write them for ever when the process ends.
    return opened.on("error", () => {
      opened.destroy();
      stream = open();
    });
  };
  let stream = open();
  return { write: (line) => stream.write(line) };
}

export function log(): Logger {
  return shared("log", () => createLogger(standardOutput(), "info"));
}

/** Commands keep standard output for their result, so they log elsewhere. */
export function logTo(destination: DestinationStream, defaultLevel: string): void {
  forgetShared("log");
  shared("log", () => createLogger(destination, defaultLevel));
}
