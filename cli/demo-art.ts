// The demo's pictures, drawn here so that they are nobody's but ours.

const repeat = (count: number, draw: (index: number) => string): string =>
  Array.from({ length: count }, (_, index) => draw(index)).join("");

function scene(top: string, bottom: string, body: string): string {
  return `<svg xmlns="http://www.w3.org/2000/svg" width="1200" height="630">
    <linearGradient id="sky" x2="0" y2="1"><stop stop-color="${top}"/><stop offset=".8" stop-color="${bottom}"/></linearGradient>
    <rect width="1200" height="630" fill="url(#sky)"/>${body}</svg>`;
}

const placed = (x: number, y: number, scale: number, body: string): string =>
  `<g transform="translate(${x} ${y}) scale(${scale})">${body}</g>`;

const tree = (x: number, y: number, scale: number, color = "#2f6b55"): string =>
  placed(
    x,
    y,
    scale,
    `<path d="M-5-50h10V0H-5z" fill="#5b4332"/><g fill="${color}"><circle cy="-95" r="42"/><circle cx="-28" cy="-66" r="30"/><circle cx="28" cy="-66" r="30"/></g>`,
  );

const cloud = (x: number, y: number, scale: number): string =>
  placed(
    x,
    y,
    scale,
    `<path d="M0 0a22 22 0 0 1 14-39 36 36 0 0 1 68-10 28 28 0 0 1 42 22A14 14 0 0 1 124 0z" fill="#fff" opacity=".75"/>`,
  );

const arch = (x: number, y: number, width: number, height: number, color: string): string =>
  `<path d="M${x} ${y}v${width / 2 - height}a1 1 0 0 1 ${width} 0V${y}z" fill="${color}"/>`;

const HILLS = `<path d="M0 400q200-110 420-30t420-20 360 10v270H0z" fill="#a9c4a0"/>
  <path d="M0 470q300-80 600-40t600 10v190H0z" fill="#6f9f77"/><path d="M0 560q350-70 700-10t500-20v100H0z" fill="#4c8563"/>`;

const CHAPEL = `<path d="M30-110h210V0H30z" fill="#efe6d4"/><path d="M20-190h195l42 84H20z" fill="#8c4a35"/>
  <path d="M-80 0v-115l80-85 80 85V0z" fill="#fffdf8"/><path d="M-92-108 0-205l92 97" fill="none" stroke="#6f3928" stroke-width="12" stroke-linejoin="round"/>
  <path d="M-27-250h54v85h-54z" fill="#fffdf8"/><path d="M-37-248 0-325l37 77z" fill="#6f3928"/>
  <path d="M0-322v-36m-12 13h24" stroke="#6f3928" stroke-width="5"/><circle cy="-125" r="17" fill="#f2c14e"/>
  ${arch(-10, -198, 20, 36, "#6f3928")}${arch(-26, 0, 52, 82, "#1f6354")}${repeat(3, (at) => arch(102 + at * 46, -28, 24, 56, "#f2c14e"))}`;

const GOODS = ["#d9603b", "#f2c14e", "#4c8563", "#fffdf8", "#8c4a35", "#5b8fa8", "#e59a4b"];

const goods = (shelf: number): string =>
  repeat(12, (at) => {
    const [height, color] = [
      70 + ((at * 7 + shelf * 5) % 4) * 18,
      GOODS[(at * 3 + shelf * 2) % GOODS.length],
    ];
    const jar = `<rect y="${-height}" width="68" height="${height}" rx="${at % 3 ? 14 : 3}" fill="${color}"/>
      <rect x="10" y="${-height - 10}" width="48" height="12" rx="3" fill="#5b4332"/><rect x="10" y="-48" width="48" height="28" rx="4" fill="#f8ecd2"/>`;
    return placed(72 + at * 90, 180 + shelf * 195, 1, jar);
  });

const ART = {
  logo: `<svg xmlns="http://www.w3.org/2000/svg" width="288" height="288" viewBox="0 0 48 48"><circle cx="24" cy="24" r="24" fill="#1f6354"/>
    ${arch(14, 37, 20, 27, "#fffdf8")}<path d="M24 16v17m-5.5-11h11" stroke="#d9a229" stroke-width="2.5" stroke-linecap="round"/></svg>`,
  church: scene(
    "#f6c98b",
    "#fdf3dc",
    `<circle cx="310" cy="330" r="105" fill="#fff8e3"/>${cloud(110, 160, 1.3)}${cloud(900, 200, 1.1)}${HILLS}
    <path d="M575 445h50q-10 90 130 185H520q80-100 55-185z" fill="#ecdcb6"/>${tree(440, 440, 0.95)}${placed(600, 452, 0.82, CHAPEL)}
    ${tree(880, 462, 1.15)}${tree(965, 470, 0.8, "#3f7d5f")}${tree(130, 560, 1.5, "#27594a")}`,
  ),
  roof: scene(
    "#9cc7dc",
    "#eef6f1",
    `${cloud(130, 190, 1.5)}${cloud(950, 130, 1.2)}${HILLS}${placed(470, 570, 1.5, CHAPEL)}
    <path d="M640 285h152l64 126H704z" fill="#d9b382"/>${repeat(5, (at) => `<path d="M${648 + at * 34} 285l62 126" stroke="#8c6a43" stroke-width="7"/>`)}
    <path d="M850 390l50 185m-14-190 50 185${repeat(6, (at) => `M${855 + at * 7.5} ${410 + at * 28}l36-5`)}" stroke="#5b4332" stroke-width="7" stroke-linecap="round"/>
    ${tree(190, 560, 1.5)}${tree(1080, 570, 1.3, "#27594a")}`,
  ),
  pantry: scene(
    "#f3dcae",
    "#ecd09c",
    repeat(
      3,
      (shelf) =>
        `${goods(shelf)}<rect x="40" y="${180 + shelf * 195}" width="1120" height="20" rx="5" fill="#a97c50"/>`,
    ),
  ),
  school: scene(
    "#bfe0e6",
    "#fdf3dc",
    `${cloud(150, 170, 1.3)}${cloud(920, 210, 1.2)}${HILLS}<path d="M380 310h440v170H380z" fill="#c8643f"/><path d="M355 315l65-85h360l65 85z" fill="#5b4332"/>
    <path d="M530 480V255l70-65 70 65v225z" fill="#d9774f"/><circle cx="600" cy="285" r="30" fill="#fffdf8"/><path d="M600 266v19h15" fill="none" stroke="#5b4332" stroke-width="5"/>
    ${arch(568, 480, 64, 105, "#1f6354")}${[405, 465, 695, 755].map((x) => arch(x, 430, 40, 75, "#fdf3dc")).join("")}${tree(270, 490, 1.4)}${tree(940, 495, 1.2)}`,
  ),
};

export type Artwork = keyof typeof ART;

/** As a PNG, which is what an upload may be. */
export async function artwork(name: Artwork): Promise<Buffer> {
  const { default: sharp } = await import("sharp");
  return sharp(Buffer.from(ART[name])).png({ compressionLevel: 1 }).toBuffer();
}
