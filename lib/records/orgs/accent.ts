const channels = (color: string): number[] => [1, 3, 5].map((at) => parseInt(color.slice(at, at + 2), 16));

export function contrastOnWhite(color: string): number {
  const [red = 0, green = 0, blue = 0] = channels(color).map((value) =>
    value <= 10 ? value / 255 / 12.92 : ((value / 255 + 0.055) / 1.055) ** 2.4,
  );
  return 1.05 / (0.2126 * red + 0.7152 * green + 0.0722 * blue + 0.05);
}

/** Darkens an organization's color until it is readable. 5.5 on white leaves WCAG's 4.5 on our tinted backgrounds. */
export function readableAccent(color: string): string {
  if (contrastOnWhite(color) >= 5.5) return color;
  return readableAccent(
    `#${channels(color)
      .map((value) =>
        Math.floor(value * 0.95)
          .toString(16)
          .padStart(2, "0"),
      )
      .join("")}`,
  );
}
