// What the pages share: a renderer, ordinary textures, and frames to compare.
import * as THREE from 'three';

export const SIDE = 64;

export const psnr = (a, b) => -10 * Math.log10(a.reduce((sum, v, i) => sum + ((v - b[i]) / 255) ** 2, 1e-9) / a.length);

export const quad = (material) => new THREE.Mesh(new THREE.PlaneGeometry(2, 2), material);

/** A picture that `render` drew of a texture. */
export async function ordinary(name, settings = {}) {
  return Object.assign(await new THREE.TextureLoader().loadAsync(`pictures/${name}.png`), { colorSpace: THREE.SRGBColorSpace }, settings);
}

/** `draw` gives the bytes of a frame that spans -1 to 1. */
export function stageFor(renderer, side = SIDE) {
  const isWebGL = renderer.isWebGLRenderer;
  const target = new (isWebGL ? THREE.WebGLRenderTarget : THREE.RenderTarget)(side, side);
  const camera = new THREE.OrthographicCamera(-1, 1, 1, -1, 0.1, 10).translateZ(2);
  const scene = Object.assign(new THREE.Scene(), { background: new THREE.Color('#468') });
  const sun = new THREE.DirectionalLight('#fff', 2);
  sun.position.set(0.6, 0.3, 1);
  scene.add(sun, new THREE.AmbientLight('#fff', 0.8));
  async function draw(...objects) {
    objects.forEach((object) => scene.add(object));
    renderer.setRenderTarget(target);
    try {
      renderer.render(scene, camera);
    } finally {
      scene.remove(...objects);
    }
    return renderer.readRenderTargetPixelsAsync(target, 0, 0, side, side, isWebGL ? new Uint8Array(4 * side * side) : undefined);
  }
  /** For the same target and lights as `draw`. */
  function compile(object) {
    renderer.setRenderTarget(target);
    return renderer.compileAsync(object, camera, scene);
  }
  return { renderer, draw, compile, sun };
}

/** A frame must be like the one expected, and much less like one that a stale texture would give. */
export function verdict(name, ours, expected, stale, least = 35) {
  const [score, staleScore] = [psnr(ours, expected), psnr(stale, expected)];
  return { name, holds: score >= least && score >= staleScore + 6, detail: `${score.toFixed(1)} dB, where another texture scores ${staleScore.toFixed(1)}` };
}
