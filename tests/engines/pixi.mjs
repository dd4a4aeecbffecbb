// PixiJS: its classes, its `Assets`, the example game, and what a crowd of sprites costs.
import fs from 'node:fs';
import path from 'node:path';
import { callIn } from './materials.mjs';
import { project } from './project.mjs';
import { check, crisptex, readPng, report, root, run, scratch, withSite } from './support.mjs';

const GAME = { width: 640, height: 400 };

/** The largest change of green over two rows, below the panel. At 16x, a bitmap spreads the slime's edges over 16. */
function steepest(frame) {
  const row = 4 * GAME.width;
  let most = 0;
  for (let i = 130 * row + 1; i + 2 * row < frame.length; i += 4) most = Math.max(most, Math.abs(frame[i] - frame[i + 2 * row]));
  return most;
}

async function checkGame() {
  const folder = project().path('example');
  fs.cpSync(path.join(root, 'examples/game'), folder, { recursive: true, filter: (file) => !/node_modules|dist/.test(path.relative(root, file)) });
  run(project().path('node_modules/.bin/vite'), ['build', '--logLevel', 'error'], { cwd: folder });
  await withSite({ folder: path.join(folder, 'dist'), file: 'index.html', viewport: GAME }, async (page) => {
    const warnings = [];
    page.on('console', (message) => message.type() === 'warning' && /pixi|crisptex/i.test(message.text()) && warnings.push(message.text()));
    const until = (test) => page.waitForFunction(`window.__PIXI_APP__ && (({ children: [world, panel] }) => ${test})(window.__PIXI_APP__.stage)`);
    const shot = async (name) => readPng(await page.screenshot({ path: path.join(scratch, `game-${name}.png`) }));
    await until('world.children.at(-1).currentFrame > 0 && world.x > 0');
    const first = await shot('start');
    const colourAt = (x, y) => [0, 1, 2].map((channel) => Math.round(255 * first[4 * (y * GAME.width + x) + channel])).join(' ');
    const parchment = '246 231 193';
    check("the game's panel stretches, and its portrait is masked", colourAt(200, 40) === parchment && colourAt(33, 103) === parchment && colourAt(68, 68) !== parchment, colourAt(33, 103));

    await page.mouse.click(GAME.width / 2 + 110, GAME.height / 2);
    await until("panel.children.at(-1).text === 'Coins: 1' && world.pivot.x > 109");
    await page.mouse.wheel(0, -1600);
    await until('world.scale.x === 16');
    const step = steepest(await shot('zoomed'));
    check('the slime gathers a coin, and is sharp at 16x', step > 0.3, `a step of ${step.toFixed(2)}`);
    check('the game gives no warning', warnings.length === 0, warnings.join('\n'));
  });
}

export async function checkPixi() {
  report('PixiJS: ', await callIn('pixi-table', 'run'));
  for (const action of ['run', 'onWebGPU']) report('PixiJS: ', await callIn('pixi-assets', action));
  report('', await callIn('package-pixi', 'run'));
  await checkGame();
}

export async function benchmarkSprites(art) {
  const ROUNDS = 60;
  const folder = path.join(project().site, 'crowd');
  crisptex('fbt', art, '--out-dir', folder);
  const names = fs.readdirSync(folder).map((file) => path.parse(file).name);
  for (const name of names) crisptex('render', path.join(folder, `${name}.fbt`), '--size', '128x128', '-o', path.join(folder, `${name}.png`));
  const [bitmaps, ...others] = await callIn('pixi-crowd', 'run', names.map((name) => `crowd/${name}`), 'textures/leaves.umb', ROUNDS);
  console.log(`5,000 sprites of ${names.length} textures, as bitmaps: ${bitmaps.script.toFixed(2)} ms of JavaScript, in a frame of ${bitmaps.frame.toFixed(0)} ms`);
  for (const { name, script, frame } of others) console.log(`${name}: ${(script / bitmaps.script).toFixed(2)} and ${(frame / bitmaps.frame).toFixed(2)} times those`);
}
