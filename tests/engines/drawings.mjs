// Seeded SVG documents of text, filters, patterns, and shapes of no width or height.
import { SIDE, attribute, chance, int, maybe, named, pick, some, startFrom, word } from './grammar.mjs';

// Text

/** `Lone` has only a regular face, so its bold and italic are synthesised. */
const FONTS = '<style>@font-face{font-family:Lone;src:local("DejaVuSans")}</style>';

/** Chromium rounds the size of small capitals to whole pixels, so text that has them keeps to sizes that need none. */
let hasSmallCapitals = false;

const letters = () => word('Ab Hit ox Ray 42 Go me Ill');
const gap = () => pick('', '', ' ', '  ', '\n ');

const letterStyle = () =>
  [
    maybe(0.25, ' font-weight="bold"'),
    maybe(0.25, ' font-style="italic"'),
    maybe(hasSmallCapitals ? 0.6 : 0, ' font-variant="small-caps"'),
    maybe(0.3, () => attribute('fill', named())),
    maybe(0.05, ' style="font-synthesis:none"'),
  ].join('');

/** @param {number} depth @returns {string} */
function span(depth) {
  const size = maybe(0.3, () => attribute('font-size', word(hasSmallCapitals ? '0 20 30' : '0 14 22 80%')));
  const place = pick('', '', '', ` dx="${int(-2, 8)}"`, ` dy="${int(-6, 6)}"`, ` x="${int(5, 30)}" dy="20"`);
  return `<tspan${letterStyle()}${size}${place}>${gap()}${depth < 1 && chance(0.2) ? span(depth + 1) : letters()}${gap()}</tspan>`;
}

function text() {
  hasSmallCapitals = chance(0.3);
  const size = hasSmallCapitals ? 20 : int(16, 24);
  const anchor = word('start start middle end');
  const x = { start: 6, middle: 48, end: 90 }[anchor];
  const font = ` font-family="Lone" font-size="${chance(0.1) ? 0 : size}"${letterStyle()}`;
  const opening = `<text x="${x}" y="${int(25, 65)}" text-anchor="${anchor}"${font}${effect(0.15)}`;
  if (chance(0.3)) {
    const adjust = maybe(0.4, ' lengthAdjust="spacingAndGlyphs"');
    return `${opening} textLength="${int(60, 84)}"${adjust}>${gap()}${letters()}${gap()}<tspan${letterStyle()}>${letters()}</tspan>${maybe(0.5, ' I')}</text>`;
  }
  const fitted = () => `<tspan textLength="${int(35, 50)}">${word('Hit Ray Ill')}</tspan>`;
  return `${opening}>${some(1, 3, () => gap() + pick(letters, letters, () => span(0), () => span(0), fitted))}${gap()}</text>`;
}

// Filters and patterns

const primitives = () =>
  pick(
    () => `<feGaussianBlur stdDeviation="${int(2, 4)}"/>`,
    () => `<feOffset dx="${int(-8, 8)}" dy="${int(-8, 8)}"/>`,
    () => `<feDropShadow dx="${int(-6, 6)}" dy="${int(3, 6)}" stdDeviation="2" flood-color="${named()}"/>`,
    () => `<feColorMatrix type="hueRotate" values="${int(30, 300)}"/>`,
    () => `<feFlood flood-color="${named()}"/><feComposite in2="SourceAlpha" operator="${word('in out xor')}"/>`,
    '<feGaussianBlur in="SourceAlpha" stdDeviation="3"/><feOffset dx="5" dy="5"/><feMerge><feMergeNode/><feMergeNode in="SourceGraphic"/></feMerge>',
  );

function filter() {
  const region = pick('', ' x="-0.3" y="-0.3" width="1.6" height="1.6"', ' filterUnits="userSpaceOnUse" x="0" y="0" width="96" height="96"', ' filterUnits="userSpaceOnUse"');
  const steps = primitives();
  // The standard cuts a filter's input to its region, and Chromium does not. That shows where a wide stroke is moved or blurred.
  const room = !region && /^<fe(Offset|GaussianBlur)[^>]*>$/.test(steps) ? ' x="-0.5" y="-0.5" width="2" height="2"' : region;
  return `<filter id="effect"${room} color-interpolation-filters="sRGB">${steps}</filter>`;
}

/** @param {number} share how often there is one */
const effect = (share) =>
  maybe(share, () => attribute('filter', pick('url(#effect)', 'url(#effect)', 'blur(2px)', `drop-shadow(5px 4px 2px ${named()})`, 'invert(1)')));

function pattern() {
  const side = word('12 16 24');
  const frame = pick(` patternUnits="userSpaceOnUse" x="${int(0, 6)}" width="${side}" height="${side}"`, ' width="0.5" height="0.5"');
  const stripe = () => `<path d="${pick('M-2 6H30', 'M6 -2V30', 'M0 0L24 24')}" stroke="${named()}" stroke-width="6"/>`;
  const content = some(1, 2, () => pick(stripe, stripe, `<circle cx="6" cy="6" r="5" fill="${named()}"/>`));
  return `<pattern id="tiles"${frame}${maybe(0.3, () => attribute('patternTransform', pick('scale(1.5)', 'translate(4 3)')))}>${content}</pattern>`;
}

const ramp = () =>
  `<linearGradient id="ramp"${maybe(0.6, ' gradientUnits="userSpaceOnUse"')} y2="100%"><stop stop-color="${named()}"/><stop offset="1" stop-color="${named()}"/></linearGradient>`;

// Shapes

const paint = () => pick(named, named, 'url(#ramp)', 'url(#tiles)', () => `url(#ramp) ${named()}`);

function shape() {
  const [x, y, far] = [int(10, 45), int(10, 45), int(60, 85)];
  const geometry = pick(
    `path d="M${x} ${y}H${far}"`,
    `path d="M${x} ${y}V${far}"`,
    `line x1="${x}" y1="${y}" x2="${far}" y2="${y}"`,
    `polyline points="${x},${y} ${x},50 ${x},${far}"`,
    `path d="M${x} ${y}${pick('h0', 'z')}"`,
    `line x1="${x}" y1="${y}" x2="${x}" y2="${y}"`,
    `rect x="${x}" y="${y}" width="${pick('0', '36')}" height="${pick('0', '30', '30')}"`,
    `ellipse cx="48" cy="48" rx="${pick('0', '30', '30')}" ry="20"`,
    `circle cx="${x + 20}" cy="${y + 20}" r="${pick('0', '20', '20')}"`,
  );
  const line = ` stroke="${paint()}" stroke-width="${int(6, 14)}" stroke-linecap="${word('butt round square')}"`;
  return `<${geometry} fill="${paint()}"${line}${maybe(0.15, ' opacity="0.6"')}${effect(0.4)}/>`;
}

const group = () => `<g${effect(0.8)}${maybe(0.2, ' transform="translate(4 -3) scale(0.9)"')}>${some(1, 2, shape)}</g>`;

/**
 * The same seed always gives the same document.
 * @param {number} seed
 */
export function drawingOf(seed) {
  startFrom(seed);
  const body = chance(0.5) ? text() : some(1, 3, () => pick(shape, shape, group), '\n');
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${SIDE}" height="${SIDE}" text-rendering="geometricPrecision" style="background:#fff">
${FONTS}${filter()}${pattern()}${ramp()}
${body}
</svg>
`;
}
