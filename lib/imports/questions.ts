// What only a person can settle. Each is answered by an option of the import.

export const TREATMENTS = {
  gift: "A gift",
  payment: "Money received, but not deductible",
  refund: "A refund",
  skip: "Not money received: skip it",
};
export type Treatment = keyof typeof TREATMENTS;

export interface Question {
  option: "encoding" | "sheet" | "dateOrder" | "treat";
  /** For `treat`: the status or type. */
  word?: string;
  text: string;
  choices: [value: string, label: string][];
}

/** Nothing can be read until it is answered. */
export class Unanswered extends Error {
  constructor(readonly question: Question) {
    super(question.text);
  }
}

/** Its text, and how to answer it at the command line. */
export function withFlag({ option, word, text, choices }: Question): string {
  const values = choices.map(([value]) => value);
  const flags = {
    encoding: `--encoding ${choices
      .slice(0, 4)
      .map(([value, label]) => `${value} for ${label}`)
      .join(", or ")}`,
    sheet: `--sheet "${values.join('" or "')}"`,
    dateOrder: `--date-order ${values.join(" or ")}`,
    treat: `--treat "${word}=${values[0]}", or ${values.slice(1).join(", or ")}`,
  };
  return `${text} Answer with ${flags[option]}.`;
}
