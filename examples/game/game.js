// A slime gathers coins. Click to send it somewhere, and scroll to zoom.
// After the first import, nothing here knows that the textures are not bitmaps.

import 'crisptex/pixi/init';
import { AnimatedSprite, Application, Assets, Container, NineSliceSprite, Point, Sprite, Text, TilingSprite } from 'pixi.js';
import coin from './art/coin.png?frames=coin.json&fbt';
import ground from './art/ground.svg?wrap=repeat&fbt';
import panel from './art/panel.svg?fbt';
import portrait from './art/portrait.svg?fbt';
import seal from './art/seal.svg?fbt';
import slime from './art/slime.svg?symbols&fbt';

const COINS = 12;
/** In the world's units: the side of the meadow, how far the slime goes in a millisecond, and how near it must come to a coin. */
const MEADOW = 4000;
const SPEED = 0.25;
const REACH = 30;
const LEAST_ZOOM = 0.4;
const MOST_ZOOM = 60;

/** Outward in a spiral, so that there is always another coin. @param {number} count */
function coinPlace(count) {
  const radius = 110 + 14 * (count % 100);
  return new Point(radius * Math.cos(2.4 * count), radius * Math.sin(2.4 * count));
}

/** @param {Record<string, any>} art */
function createPanel(art) {
  const frame = new NineSliceSprite({ texture: art.panel, leftWidth: 24, topHeight: 24, rightWidth: 24, bottomHeight: 24, width: 250, height: 112 });
  const [face, mask] = [art.portrait, art.seal].map((texture) => new Sprite({ texture, x: 18, y: 18, width: 76, height: 76 }));
  face.mask = mask;
  const score = new Text({ text: 'Coins: 0', x: 108, y: 42, style: { fontSize: 24, fill: '#3d2210' } });
  return { score, display: new Container({ x: 12, y: 12, children: [frame, face, mask, score] }) };
}

async function play() {
  const app = new Application();
  await app.init({ resizeTo: window, resolution: devicePixelRatio, autoDensity: true });
  document.body.append(app.canvas);
  Assets.addBundle('meadow', {
    coin,
    portrait,
    seal,
    ground: { src: ground, data: { width: 160 } },
    panel: { src: panel, data: { width: 72 } },
    slime: { src: slime, data: { width: 64 } },
  });
  const art = await Assets.loadBundle('meadow');

  const meadow = new TilingSprite({ texture: art.ground, width: MEADOW, height: MEADOW, anchor: 0.5, eventMode: 'static' });
  const hero = new AnimatedSprite({ textures: art.slime.sequence, animationSpeed: 0.12, autoPlay: true, anchor: { x: 0.5, y: 0.65 } });
  const coins = Array.from({ length: COINS }, (_, i) => (
    new AnimatedSprite({ textures: art.coin.animations.spin, autoPlay: true, anchor: 0.5, scale: 0.4, position: coinPlace(i) })));
  const world = new Container({ children: [meadow, ...coins, hero] });
  const { score, display } = createPanel(art);
  app.stage.addChild(world, display);

  let goal = new Point();
  let zoom = 1;
  let gathered = 0;
  meadow.on('pointerdown', (event) => {
    goal = world.toLocal(event.global);
  });
  app.canvas.addEventListener('wheel', ({ deltaY }) => {
    zoom = Math.min(Math.max(zoom * 2 ** (-deltaY / 400), LEAST_ZOOM), MOST_ZOOM);
  }, { passive: true });

  /** @param {Point} to */
  const distance = (to) => Math.hypot(to.x - hero.x, to.y - hero.y);
  app.ticker.add(({ deltaMS }) => {
    const share = Math.min((SPEED * deltaMS) / distance(goal), 1) || 0;
    hero.position.set(hero.x + (goal.x - hero.x) * share, hero.y + (goal.y - hero.y) * share);
    for (const near of coins.filter(({ position }) => distance(position) < REACH)) {
      near.position = coinPlace(COINS + gathered++);
      score.text = `Coins: ${gathered}`;
    }
    // The camera follows the slime.
    world.pivot = hero.position;
    world.position.set(app.screen.width / 2, app.screen.height / 2);
    world.scale = zoom;
  });
  // PixiJS's developer tools look for this.
  Object.assign(globalThis, { __PIXI_APP__: app });
}

play();
