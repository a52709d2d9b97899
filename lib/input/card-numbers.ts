const DIGIT_RUN = /\d(?:[ .\u00a0-]{0,2}\d){12,}/g;

function passesLuhn(digits: string): boolean {
  const sum = [...digits].reverse().reduce((total, digit, place) => {
    const value = Number(digit) * (place % 2 === 1 ? 2 : 1);
    return total + (value > 9 ? value - 9 : value);
  }, 0);
  return sum % 10 === 0;
}

/** Looks at every stretch of whole digit groups, since a pasted number may have its expiry or CVV beside it. */
function findCardNumber(run: string): string | undefined {
  const groups = run.split(/\D+/);
  for (let first = 0; first < groups.length; first++) {
    let digits = "";
    for (const group of groups.slice(first, first + 19)) {
      digits += group;
      const number = [digits, digits.slice(0, digits.startsWith("3") ? 15 : 16)].find(
        (each) => /^[2-6]\d{12,18}$/.test(each) && passesLuhn(each),
      );
      if (number) return number;
      if (digits.length > 19) break;
    }
  }
  return undefined;
}

/** Replaces anything that could be a card number with its last four digits. */
export function maskCardNumbers(text: string): string {
  return text.replace(DIGIT_RUN, (run) => {
    const number = findCardNumber(run);
    return number ? `****${number.slice(-4)}` : run;
  });
}

export function hasCardNumber(text: string): boolean {
  const plain = text.normalize("NFKC");
  return maskCardNumbers(plain) !== plain;
}
