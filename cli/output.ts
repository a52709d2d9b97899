export interface JsonOption {
  json?: boolean;
}

/** With --json, standard output is the one value and nothing else. */
export function print({ json }: JsonOption, value: unknown, text: string): void {
  console.log(json ? JSON.stringify(value) : text);
}
