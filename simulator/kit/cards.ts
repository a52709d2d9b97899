export function brandOf(number: string): string {
  if (number.startsWith("4")) return "Visa";
  if (/^3[47]/.test(number)) return "Amex";
  return /^[25]/.test(number) ? "MasterCard" : "Discover";
}

export function isCardNumber(text: string): boolean {
  const doubled = [0, 2, 4, 6, 8, 1, 3, 5, 7, 9];
  const sum = [...text].reduce(
    (total, digit, at) => total + ((text.length - at) % 2 ? +digit : (doubled[+digit] ?? 0)),
    0,
  );
  return /^\d{12,19}$/.test(text) && sum % 10 === 0;
}
