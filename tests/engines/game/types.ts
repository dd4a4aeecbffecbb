// Only compiled, against the installed package.
/// <reference types="crisptex/client" />
import { repack } from 'crisptex';
import { bake } from 'crisptex/bake';
import { alphaHitArea, load as loadSprites, setTint, type CrispSheet, type CrispSprite } from 'crisptex/pixi';
import 'crisptex/pixi/init';
import { load, type Atlas } from 'crisptex/three';
import crisptex from 'crisptex/vite';
import { AnimatedSprite, Assets, type Renderer } from 'pixi.js';
import type { WebGLRenderer } from 'three';
import type { PluginOption } from 'vite';
import sign from './art/one.svg?tint=team&fbt';

export const plugins: PluginOption[] = [crisptex({ fonts: ['a.ttf'], strict: true })];

export async function animate(): Promise<AnimatedSprite> {
  const hero = new AnimatedSprite((await Assets.load<CrispSheet>(sign)).animations.walk);
  hero.hitArea = alphaHitArea(hero);
  return setTint(hero, 'team', 'teal');
}

export async function use(three: WebGLRenderer, pixi: Renderer): Promise<[CrispSprite, number]> {
  const atlas: Atlas = await load(three, { sign, emblem: await bake('<svg/>', { tint: ['team'] }) }, { exact: true });
  (await atlas.loadTexture(three, { instances: 4 })).setTint('team', 'red', 3);
  // @ts-expect-error: there is no such option.
  await bake(sign, { tints: 'team' });
  return [(await loadSprites(pixi, sign)).sprite('one', { x: 3 }).setTint('team', 0), (await repack([sign])).data.width];
}
