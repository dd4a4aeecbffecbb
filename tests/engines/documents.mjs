// Seeded SVG documents from a small grammar of selectors, layers, variables, units, nesting and `<use>`.
import { SIDE, attribute, chance, int, maybe, named, pick, rounded, some, startFrom, word } from './grammar.mjs';

/**
 * Inside a `<use>`, Chromium forgets the order of layers, lets `:has(+ x)` see the `<use>` itself, and
 * can keep a style from before the picture had its width. So a document has those, or `<use>`.
 */
let hasUses = false;
/** @type {(text: string) => string} */
const anyCase = (text) => (chance(0.1) && !/--|url|path/.test(text) ? text.toUpperCase() : text);

// Values

const byte = () => int(0, 255);
const percent = () => `${int(0, 100)}%`;
const alpha = () => pick(() => `${int(4, 9) / 10}`, () => `${int(40, 90)}%`, 'calc(20% * 3)');
const space = () => pick('srgb', 'oklab', 'hsl', 'srgb-linear', 'oklch longer hue', 'lab');

/** @returns {string} */
function colour() {
  return pick(
    named,
    named,
    () => `#${some(3, 3, () => int(0, 15).toString(16))}${maybe(0.2, 'a')}`,
    () => `rgb(${byte()},${byte()},${byte()})`,
    () => `rgba(${percent()}, ${percent()}, ${percent()}, ${alpha()})`,
    () => `rgb(${byte()} ${percent()} calc(${byte()} / 2)${maybe(0.3, () => ` / ${alpha()}`)})`,
    () => `hsl(${angle()}, 70%, ${int(30, 60)}%)`,
    () => `hwb(${int(0, 360)} 10% 20%)`,
    () => `oklch(${int(50, 75)}% 0.08 ${int(0, 360)})`,
    () => `lab(${int(40, 70)} ${int(-25, 25)} ${int(-25, 25)})`,
    () => `color(${word('srgb display-p3 srgb-linear')} ${some(3, 3, () => `${int(30, 70) / 100}`, ' ')})`,
    () => `color-mix(in ${space()}, ${pick('#a66', '#58a')} ${maybe(0.5, percent)}, #7a7)`,
    () => `color-mix(in srgb, currentColor, ${named()})`,
    () => `${pick(`rgb(from ${named()} b r calc(g / 2))`, `hsl(from ${named()} calc(h + 90) s l)`)}`,
    () => `light-dark(${named()}, red)`,
    'currentColor',
    () => `var(--${word('ink tint')}${maybe(0.7, () => `, ${named()}`)})`,
  );
}

function angle() {
  const degrees = int(-60, 60);
  return pick(`${degrees}deg`, `${rounded(degrees / 360)}turn`, `${rounded(degrees / 57)}rad`, `calc(${degrees}deg / 2 + 10grad)`);
}

/**
 * A length of about so many pixels.
 * @param {number} low
 * @param {number} high
 */
function length(low, high) {
  const size = int(low, high);
  return pick(
    `${size}px`,
    `${size}px`,
    `${size}%`,
    `${rounded(size / 16)}${word('em rem pc')}`,
    `${size}${word('vw vmin pt q')}`,
    `${rounded(size / 4)}mm`,
    `calc(${size / 2}% + ${size / 2}px)`,
    `calc((${size}px + 1em) * 2 / 2 - 1rem)`,
    `${word('min max')}(${size}%, ${size + 3}px)`,
    `clamp(${low}px, ${size}%, ${high}px)`,
    `calc(var(--size, 4px) + ${size - 4}px)`,
  );
}

/** @type {(low: number, high: number) => string} */
const plainLength = (low, high) => `${int(low, high)}${pick('', '', '', 'px', '%', 'pt')}`;
const factor = () => pick('0.7', '0.8', '1.25', '1.5');
const position = () => pick('center', 'left top', 'bottom right', 'top', () => `${length(10, 60)} ${length(10, 60)}`);

const transformFunction = () =>
  pick(
    () => `translate(${length(-15, 15)}${maybe(0.7, () => `, ${length(-15, 15)}`)})`,
    () => `translateY(${length(-15, 15)})`,
    () => `rotate(${angle()})`,
    () => `scale(${factor()}${maybe(0.5, () => `, ${factor()}`)})`,
    () => `scaleX(${int(70, 130)}%)`,
    () => `${word('skewX skewY')}(${int(-25, 25)}deg)`,
    'matrix(1, .2, -.3, .9, 5, 2)',
  );

const transformAttribute = () =>
  pick(`translate(${int(-15, 15)} ${int(-15, 15)})`, `rotate(${int(-40, 40)} 48 48)`, `scale(${factor()},${factor()})`, 'skewX(15) scale(.8)');

const clip = () =>
  pick(
    () => `circle(${pick('', '40%', 'farthest-side', '20px')} ${maybe(0.5, () => `at ${position()}`)})`,
    'ellipse(45% 30% at right 40% bottom 50%)',
    () => `inset(${some(1, 4, () => pick('10%', '3px', '20%'), ' ')}${maybe(0.5, ' round 30% 4px')})`,
    'xywh(10% 2px 70% 60%)',
    'polygon(0 0, 100% 20%, 40% 100%)',
  ) + pick(' fill-box', ' fill-box', ' view-box');

const paint = () => pick(colour, colour, colour, colour, 'url(#ramp)', () => `url(#gone) ${named()}`, 'url("#tiles")');

/** Those that may be attributes too. @type {Record<string, () => string>} */
const PRESENTATION = {
  fill: () => pick(paint, paint, paint, 'none'),
  stroke: paint,
  color: colour,
  'stroke-width': () => pick(() => length(4, 8), () => `${int(3, 8)}`),
  'stroke-linejoin': () => word('round bevel miter'),
  'fill-opacity': alpha,
  opacity: alpha,
  'font-size': () => pick('12px', '120%', '1.25em', 'large', 'smaller', 'calc(1rem + 4px)'),
  'paint-order': () => pick('stroke', 'markers fill', 'normal'),
  visibility: () => word('hidden visible visible'),
  display: () => word('none inline block inline'),
  'transform-origin': position,
  'vector-effect': () => 'non-scaling-stroke',
  'clip-path': () => pick('url(#window)', 'none'),
  mask: () => 'url(#veil)',
  overflow: () => word('visible hidden auto'),
};

/** @type {Record<string, () => string>} */
const PROPERTIES = {
  ...PRESENTATION,
  'clip-path': clip,
  transform: () => some(1, 2, transformFunction, ' '),
  'transform-box': () => word('fill-box view-box'),
  translate: () => some(1, 2, () => length(-12, 12), ' '),
  rotate: angle,
  scale: () => some(1, 2, factor, ' '),
  x: () => length(5, 50),
  cy: () => length(20, 70),
  r: () => length(10, 25),
  rx: () => length(6, 20),
  width: () => length(20, 50),
  filter: () => pick('invert(1)', 'grayscale(60%) brightness(1.2)', 'hue-rotate(.3turn)', 'sepia()', 'opacity(.6)'),
  '--ink': () => pick(named, named, 'var(--tint)', 'var(--tint, gold)', '4px'),
  '--tint': () => pick(named, named, 'var(--ink, navy)'),
  '--size': () => pick('8px', '10%', '.5em', 'calc(var(--size) + 1px)'),
};

/** @type {(table: object) => string} */
const nameFrom = (table) => (chance(0.4) ? word('fill fill stroke') : pick(...Object.keys(table)));

function declaration() {
  const name = nameFrom(PROPERTIES);
  // Chromium lets a shape inherit the size of a symbol.
  const value = chance(0.08) && name !== 'width' ? word('inherit initial unset revert revert-layer') : PROPERTIES[name]();
  const importance = maybe(0.12, () => pick('!important', ' ! IMPORTANT'));
  // What is not valid leaves the value before it.
  const mistake = maybe(name.startsWith('--') || value.startsWith('revert') ? 0 : 0.05, () => `${name}:${word('nonsense 1px+ #12')};`);
  return `${anyCase(name)}${pick(':', ': ', '/**/:')}${name.startsWith('--') ? value : anyCase(value)}${importance};${mistake}`;
}

// Style sheets

const simple = () => pick('.a', '.b', '.c', '.a', '.b', () => word('rect circle path g use ellipse polygon a symbol'), () => `#e${int(0, 5)}`);

const qualifier = () =>
  pick(
    () => `.${word('a b c')}`,
    () => `:${word('first-child last-child only-child first-of-type empty nth-child(odd) nth-last-child(2) nth-of-type(2n)')}`,
    ':nth-child(1 of .a)',
    () => `:${word('not is where')}(${some(1, 2, simple, ',')})`,
    () => `:has(${pick('', '> ', hasUses ? '> ' : '+ ')}${simple()})`,
    () => pick('[fill]', '[class~=a]', '[class^="B" i]', '[href]', '[*|href]', '[xl|href]', '[id$="1"]'),
    () => word(':hover :not(:focus) :link :any-link :lang(de) :lang(en) ::before :after'),
  );

const compound = () => pick(simple, simple, () => simple() + qualifier(), qualifier, () => `s|${word('rect g *')}`);

function selector() {
  const before = maybe(0.35, () => pick(simple, simple, ':root', 'svg') + pick(' ', ' ', '>', '+', ' ~ '));
  return before + compound();
}

const mediaQuery = () =>
  pick('screen', 'print', 'not print', 'only screen and (min-width: 50px)', hasUses ? 'print' : '(max-width: 4em)', '(60px < width <= 96px)', '(height > 100px), all',
    '(prefers-color-scheme: dark)', 'not (orientation: landscape)', '((width < 9px) or (aspect-ratio: 1/1))', '(min-resolution: 2dppx)');

const support = () =>
  pick('(display: grid)', '(display: nonsense)', '(fill: oklch(50% .1 20))', '(color: 12px)', '(--x: 1)', 'selector(:has(a))', 'selector(:nonsense)',
    '(rotate: 1px)', '(-moz-appearance: none)', '(width: calc(1px + 2%))');

/**
 * @param {number} depth
 * @param {boolean} isNested whether it is inside a style rule
 * @returns {string}
 */
function rule(depth, isNested) {
  const inner = () => (isNested && chance(0.5) ? declaration() : some(1, 2, () => rule(depth + 1, isNested)));
  if (depth < 3 && chance(0.35)) {
    const layer = () => (hasUses ? '@media all' : `@layer ${pick('x', 'y', 'x', 'y', 'x.y', '')}`);
    const supports = () => `@supports ${pick(support, () => `not ${support()}`, () => `${support()} ${word('and or')} ${support()}`)}`;
    return `${pick(layer, layer, () => `@media ${mediaQuery()}`, supports)}{${inner()}}`;
  }
  const own = () => (isNested ? pick(selector, () => `&${qualifier()}`, () => `> ${simple()}`, () => `${simple()} &`) : selector());
  const nested = maybe(depth < 2 ? 0.2 : 0, () => rule(depth + 1, true) + maybe(0.4, declaration));
  return `${some(1, 2, own, ', ')}{${some(1, 3, declaration)}${nested}}`;
}

function sheet() {
  const namespaces = '@namespace s url(http://www.w3.org/2000/svg);@namespace xl "http://www.w3.org/1999/xlink";';
  return `<style><![CDATA[${maybe(0.3, '@layer y, x;')}${namespaces}\n${some(2, 6, () => rule(0, false), '\n')}]]></style>`;
}

// Elements

/**
 * @param {number} [share] how often it has a transform
 * @param {string} [fixed] declarations that no other overrides
 */
function common(share = 0.2, fixed = '') {
  const names = new Set(Array.from({ length: int(0, 2) }, () => nameFrom(PRESENTATION)));
  return [
    maybe(0.7, () => attribute('class', some(1, 2, () => word('a b c'), ' '))),
    maybe(0.2, () => attribute('id', `e${int(0, 5)}`)),
    maybe(0.05, () => attribute('xml:lang', word('de en-GB'))),
    maybe(share, () => attribute('transform', transformAttribute())),
    maybe(fixed ? 1 : 0.3, () => attribute('style', some(fixed ? 0 : 1, 3, declaration) + fixed)),
    ...[...names].map((name) => attribute(name, anyCase(PRESENTATION[name]()))),
  ].join('');
}

/** @type {(names: string, low: number, high: number) => string} */
const lengths = (names, low, high) => names.split(' ').map((name) => attribute(name, plainLength(low, high))).join('');

function shape(more = '') {
  const [x, y] = [int(5, 50), int(5, 50)];
  const opening = pick(
    () => `rect${lengths('x y', 5, 50)}${lengths('width height', 20, 45)}`,
    () => `rect${lengths('x y', 5, 50)} width="${chance(0.1) ? 0 : 30}" height="24"`,
    () => `circle${lengths('cx cy', 20, 70)}${lengths('r', 10, 22)}`,
    () => `ellipse${lengths('cx cy', 20, 70)}${lengths('rx ry', 12, 22)}`,
    `path d="M${x} ${y}h36v20q-18 20-36 0z"`,
    `polygon points="${x},${y} ${x + 40},${y + 8} ${x + 16},${y + 40}"`,
  );
  return `<${opening}${more}${common()}/>`;
}

/** Chromium forgets to clip to a viewport that has a clip or a mask of its own. */
const UNCLIPPED = 'clip-path:none!important;mask:none!important;';

const view = () =>
  maybe(0.7, () => attribute('viewBox', pick('0 0 96 96', '10 5 70 90', '0 0 120 80'))) +
  maybe(0.3, () => attribute('preserveAspectRatio', pick('none', 'xMaxYMin slice', 'xMinYMax')));

const condition = () =>
  pick('', ' systemLanguage="fr"', ' systemLanguage="de, en"', ' requiredFeatures="urn:any"', ' requiredExtensions="urn:any"');

/** @param {string[]} targets */
function use(targets, more = '') {
  const size = maybe(0.6, () => lengths('width height', 50, 90));
  return `<use ${word('href xlink:href')}="#${pick(...targets)}"${maybe(0.5, () => lengths('x y', -15, 20))}${size}${more}${common()}/>`;
}

/**
 * @param {number} depth
 * @param {string[]} targets the ids that a `<use>` may lead to
 * @returns {string}
 */
function element(depth, targets) {
  const children = () => some(1, 3, () => element(depth + 1, targets));
  const used = (more = '') => (targets.length ? use(targets, more) : shape(more));
  if (depth >= 2 || chance(0.45)) return chance(0.25) ? used() : shape();
  return pick(
    () => `<g${common()}>${children()}</g>`,
    () => `<g${common()}>${children()}</g>`,
    () => `<a href="#top"${common()}>${children()}</a>`,
    () => `<svg${lengths('x y', 0, 25)}${maybe(0.8, () => lengths('width height', 50, 80))}${view()}${common(0.2, UNCLIPPED)}>${children()}</svg>`,
    () => `<switch${common()}>${some(1, 3, () => (chance(0.3) ? used(condition()) : shape(condition())))}</switch>`,
  );
}

/** They have their own `style`, so that no rule turns them into what browsers draw unalike. */
function resources() {
  const fixed = (/** @type {string} */ fill) => `style="all:initial!important;fill:${fill}!important"`;
  const stop = (/** @type {string} */ offset) => `<stop offset="${offset}" style="stop-color:${pick(named, named, 'currentColor', 'oklch(65% .08 150)')}"/>`;
  return `<linearGradient id="ramp" style="display:inline!important"${maybe(0.4, ' gradientUnits="userSpaceOnUse"')} y2="40%">${stop('0')}${stop('100%')}</linearGradient>
<pattern id="tiles" width="200" height="200" x="-70" y="-70" patternUnits="userSpaceOnUse"><polygon points="0,0 200,0 200,200 0,200" ${fixed(named())}/></pattern>
<clipPath id="window" style="all:initial!important"${maybe(0.5, ' clipPathUnits="userSpaceOnUse"')}><polygon points="0,0 90,10 30,90" ${fixed('red')}/></clipPath>
<mask id="veil" style="all:initial!important" maskUnits="userSpaceOnUse" x="0" y="0" width="70" height="90"><polygon points="0,0 96,0 96,96" ${fixed('#bbb')}/></mask>`;
}

/**
 * The same seed always gives the same document.
 * @param {number} seed
 */
export function documentOf(seed) {
  startFrom(seed);
  hasUses = !chance(0.4);
  const withoutId = (/** @type {string} */ text) => text.replace(/ id="e\d"/, '');
  const definitions = [
    withoutId(shape()).replace(' ', ' id="one" '),
    `<g id="group"${withoutId(common())}>${some(1, 2, () => element(1, ['one']))}</g>`,
    `<symbol id="icon"${view()}${withoutId(common(0, UNCLIPPED))}>${some(1, 2, () => element(1, ['one', 'group']))}</symbol>`,
  ];
  const namespaces = 'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"';
  const frame = `width="${SIDE}" height="${SIDE}"${maybe(0.4, () => attribute('viewBox', pick('0 0 80 80', '-10 -5 110 110', '0 0 96 80')))}`;
  // The root is a box of the page, and takes only what its children inherit.
  const box = 'transform translate rotate scale clip-path mask filter'.split(' ').map((name) => `${name}:none!important;`).join('');
  const rootStyle = `${box}width:${SIDE}px!important;display:block!important;opacity:1!important;background:#fff`;
  return `<svg ${namespaces} ${frame} fill="${named()}" stroke-width="3" style="${rootStyle}">
${sheet()}
<defs style="display:inline!important">${resources()}
${definitions.join('\n')}</defs>
${some(3, 5, () => element(0, hasUses ? ['one', 'group', 'icon', 'icon'] : []), '\n')}
</svg>
`;
}
