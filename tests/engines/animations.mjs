// Seeded SVG documents that SMIL or CSS animates. Each period is a whole number of frames.
import { SIDE, attribute, chance, int, maybe, named, pick, some, startFrom, word } from './grammar.mjs';

export const FPS = 5;

/** @typedef {() => string} Maker */

/** @type {(low: number, high: number) => Maker} */
const between = (low, high) => () => `${int(low, high)}`;
const share = () => `${int(2, 10) / 10}`;
const colour = () => pick(named, named, () => `rgb(${int(0, 255)},${int(0, 255)},${int(0, 255)})`);
const duration = () => word('0.6s 1.2s 1200ms 1.2s');
const track = () => pick('M0 0L30 10L10 35', 'M0 0C40 -10 40 40 5 30', 'M5 5h25v20h-25z', 'M0 10a15 15 0 1 1 20 15');
const outline = () => `M${int(10, 30)} ${int(10, 30)}${pick(`L${int(50, 80)} 20`, `l${int(30, 50)} 5`)}Q80 ${int(50, 90)} ${int(20, 50)} 70z`;

/** Each shape's opening, and the attributes of its geometry with their values. @type {[string, Record<string, Maker>][]} */
const SHAPES = [
  ['rect x="20" y="25" width="40" height="26"', { x: between(5, 50), width: () => pick(between(15, 60), '50%'), rx: between(0, 13) }],
  ['circle cx="44" cy="40" r="18"', { cx: () => pick(between(20, 75), '70%'), r: between(8, 30) }],
  ['path d="M20 20L60 20Q80 60 30 70z"', { d: outline }],
  ['polygon points="20,20 70,30 40,65"', { points: () => some(3, 3, () => `${int(10, 85)},${int(10, 85)}`, ' ') }],
  ['line x1="15" y1="20" x2="70" y2="60"', { x2: between(30, 90), y1: between(5, 80) }],
];

/** @type {Record<string, Maker>} */
const PAINTING = {
  fill: colour,
  stroke: colour,
  opacity: share,
  'fill-opacity': share,
  'stroke-width': between(3, 12),
  'stroke-dashoffset': between(-30, 30),
  'stroke-dasharray': () => `${int(8, 30)} ${int(8, 20)}`,
  visibility: () => word('visible hidden'),
};

// SMIL

/** @param {string} id */
function timing(id) {
  const plays = pick(' repeatCount="indefinite"', ' repeatCount="indefinite"', '', ' repeatCount="2"', ' repeatCount="1.5"', ' repeatDur="1.5s"');
  const starts = ['0s', '0s', '0.3s', '-0.25s', '0.1s;1.05s', 'clock.begin+0.15s', 'clock.end-0.45s'];
  const begin = plays === '' && chance(0.4) ? `0;${id}.end+0.6s` : pick(...starts);
  const end = maybe(begin.includes('.') ? 0 : 0.15, ' end="1.7s"');
  return ` id="${id}" dur="${duration()}" begin="${begin}"${plays}${end}${maybe(0.5, ' fill="freeze"')}${maybe(0.1, ' restart="whenNotActive"')}`;
}

/** @param {number} count */
function keyed(count) {
  const times = attribute('keyTimes', ['', '0', '0;1', `0;0.${int(21, 79)};1`, '0;0.15;0.55;1'][count]);
  const splines = attribute('keySplines', some(count - 1, count - 1, () => pick('.4 0 .2 1', '0,.7,.3,1', '.8 0 1 1'), ';'));
  return pick('', '', times, ' calcMode="discrete"', ` calcMode="discrete"${times}`, ` calcMode="spline"${times}${splines}`);
}

/**
 * @param {Maker} value
 * @param {Maker} [step] What may be added to a value.
 */
function keys(value, step) {
  const count = int(2, 4);
  const listed = () => attribute('values', some(count, count, value, ';'));
  const forms = [() => listed() + keyed(count), () => listed() + keyed(count), () => ` from="${value()}" to="${value()}"`];
  if (!step) return pick(...forms);
  return pick(...forms, () => `${listed()} calcMode="paced"`, ` by="${step()}"`, ` from="${value()}" by="${step()}"`, ` values="0;${step()}" additive="sum"`);
}

/** @type {Record<string, Maker>} */
const TRANSFORMS = {
  translate: () => `${int(-15, 25)} ${int(-15, 25)}`,
  scale: () => pick(() => `${int(6, 13) / 10}`, () => `${int(6, 13) / 10} ${int(6, 13) / 10}`),
  rotate: () => `${int(-180, 360)} 45 45`,
  skewX: between(-25, 25),
};

function motion() {
  const points = () => `${int(-10, 30)},${int(-10, 30)}`;
  const along = () => attribute('path', track()) + maybe(0.4, ` keyPoints="${pick('0;0.8;1', '1;0.3;0')}" keyTimes="0;0.35;1" calcMode="linear"`) + maybe(0.6, () => attribute('rotate', word('auto auto-reverse')));
  return pick(along, along, () => attribute('values', some(3, 3, points, ';')) + maybe(0.5, ' calcMode="linear"'), ` from="${points()}" to="${points()}"`);
}

/** @type {(geometry: Record<string, Maker>, id: string) => string} */
function smil(geometry, id) {
  const values = { ...PAINTING, ...geometry };
  const name = pick(...Object.keys(chance(0.4) ? geometry : values));
  const isNumber = ['x', 'cx', 'r', 'x2', 'y1', 'stroke-width', 'stroke-dashoffset'].includes(name);
  const type = pick(...Object.keys(TRANSFORMS));
  const when = timing(id);
  const gathers = maybe(when.includes('repeatCount="2"') ? 0.5 : 0, ' accumulate="sum"');
  const value = name === 'cx' ? between(20, 75) : values[name];
  return pick(
    `<animate attributeName="${name}"${keys(value, isNumber ? between(3, 9) : undefined)}${when}${isNumber ? gathers : ''}/>`,
    `<animate attributeName="${name}"${name === 'visibility' ? keys(value) : attribute('to', values[name]())}${when}/>`,
    `<set attributeName="${name}" to="${values[name]()}"${when}/>`,
    `<animateTransform attributeName="transform" type="${type}"${keys(TRANSFORMS[type])}${maybe(0.5, ' additive="sum"')}${when}${type === 'translate' ? gathers : ''}/>`,
    `<animateTransform attributeName="transform" type="${type}"${keys(TRANSFORMS[type])}${maybe(0.5, ' additive="sum"')}${when}/>`,
    chance(0.25) ? `<animateMotion${when} rotate="auto"><mpath href="#track"/></animateMotion>` : `<animateMotion${motion()}${when}/>`,
  );
}

// CSS

const step = () =>
  pick(`translate(${int(-15, 20)}px, ${int(-15, 20)}%)`, `translateX(${int(-20, 20)}px)`, `rotate(${int(-170, 360)}deg)`, `scale(${int(5, 14) / 10})`, `scaleY(${int(5, 14) / 10})`, `skewX(${int(-25, 25)}deg)`);

/** One colour, in a syntax that blends in Oklab and in one that blends in sRGB. */
const [MODERN, LEGACY] = ['oklch(65% .1 150)', 'rgb(96,160,110)'];

/** @type {Record<string, Maker>} */
const STYLES = {
  ...PAINTING,
  fill: () => pick(colour, colour, 'transparent', 'currentColor', MODERN),
  color: colour,
  transform: () => pick('none', step, step, () => `${step()} ${step()}`),
  rotate: () => `${int(-90, 200)}deg`,
  translate: () => `${int(-15, 20)}px ${int(-15, 20)}px`,
  scale: () => `${int(5, 14) / 10}`,
  r: () => `${int(8, 30)}px`,
  width: () => `${int(15, 60)}${word('px %')}`,
  d: () => `path("${outline()}")`,
  filter: () => pick('none', `hue-rotate(${int(0, 200)}deg)`, `invert(${share()})`),
  'offset-distance': () => `${int(0, 100)}%`,
  'clip-path': () => `circle(${int(25, 60)}%) fill-box`,
};

const easing = () =>
  pick('linear', 'ease', 'ease-in', 'ease-out', 'ease-in-out', 'cubic-bezier(.3,-.4,.6,1.5)', 'step-end', `steps(${int(2, 5)}, ${word('start end jump-both jump-none')})`, 'linear(0, .8 30%, .6, 1)');

/**
 * A rule for the class `name`, and its keyframes.
 * @param {string} name
 */
function css(name) {
  const properties = [pick('transform', ...Object.keys(STYLES)), pick('transform', 'transform', ...Object.keys(STYLES))];
  const block = () => properties.map((property) => maybe(0.8, `${property}:${STYLES[property]()};`)).join('') + maybe(0.15, () => `animation-timing-function:${easing()}`);
  const keyframes = pick('from|to', 'to', '0%,100%|45%', '0%|30%|70%|100%', '55%').split('|').map((offsets) => `${offsets}{${block()}}`);
  const [count, delay] = [word('infinite infinite 1 2 1.5'), pick('0s', '0s', '0.3s', '-0.25s', 'calc(var(--i, 1) * 150ms)')];
  const [direction, fill] = [word('normal normal reverse alternate alternate-reverse'), word('none forwards backwards both')];
  const animation = pick(
    `animation:${name} ${duration()} ${easing()} ${delay} ${count} ${direction} ${fill}`,
    `animation:${duration()} ${count} ${name};animation-delay:${delay};animation-fill-mode:${fill}`,
  );
  const path = properties.includes('offset-distance') ? `offset-path:path("${track()}");offset-rotate:${word('auto 0deg reverse')};` : '';
  const origin = path ? '' : pick('', 'transform-origin:center;', 'transform-box:fill-box;transform-origin:50% 50%;');
  // Where an end is left to a legacy colour beneath, Chromium takes a keyframe's Oklab numbers for sRGB levels.
  const hasEnds = [/^(from|0%)/, /^(to|(0%,)?100%)/].every((end) => keyframes.some((keyframe) => end.test(keyframe) && keyframe.includes('fill:')));
  return `.${name}{${path}${origin}${animation}}@keyframes ${name}{${keyframes.join('').replaceAll(MODERN, hasEnds ? MODERN : LEGACY)}}`;
}

/**
 * The same seed always gives the same document.
 * @param {number} seed
 */
export function animationOf(seed) {
  startFrom(seed);
  const rules = [];
  const elements = ['a', 'b'].slice(0, int(1, 2)).map((name) => {
    const [opening, geometry] = SHAPES[int(0, SHAPES.length - 1)];
    const isSmil = chance(0.55);
    if (!isSmil) rules.push(css(name));
    const children = isSmil ? ['1', '2'].slice(0, int(1, 2)).map((number) => smil(geometry, name + number)).join('') : '';
    const dashes = maybe(0.4, ' stroke-dasharray="20 10"');
    const own = `${dashes}${maybe(0.25, ' transform="translate(6 -4)"')}${maybe(0.3, () => ` style="fill:${named()}"`)}`;
    return `<${opening} class="${name}" stroke="${named()}"${own}>${children}</${opening.split(' ')[0]}>`;
  });
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${SIDE}" height="${SIDE}" fill="${named()}" stroke-width="5" stroke-linejoin="round" style="background:#fff">
<style>${rules.join('\n')}</style><defs><path id="track" d="${track()}"><set id="clock" attributeName="x" to="1" dur="0.8s"/></path></defs>
${elements.join('\n')}
</svg>
`;
}
