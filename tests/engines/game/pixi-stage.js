// What the PixiJS pages share: a renderer that counts its draws, and frames to compare.
import { Container, autoDetectRenderer } from 'pixi.js';

export const psnr = (a, b) => -10 * Math.log10(a.reduce((sum, v, i) => sum + ((v - b[i]) / 255) ** 2, 1e-9) / a.length);
export const stageOf = (...children) => new Container({ children });

/** `draw` gives a frame's bytes, and `drawn` then has the fragment shader of each of its draws. */
export async function pixiStage(width, height) {
  const renderer = await autoDetectRenderer({ preference: 'webgl', width, height, background: '#468' });
  const { gl } = renderer;
  const drawn = [];
  gl.drawElements = (...all) => {
    drawn.push(renderer.shader._activeProgram.fragment);
    Object.getPrototypeOf(gl).drawElements.apply(gl, all);
  };
  function draw(stage) {
    drawn.length = 0;
    renderer.render(stage);
    const pixels = new Uint8Array(4 * width * height);
    gl.readPixels(0, 0, width, height, gl.RGBA, gl.UNSIGNED_BYTE, pixels);
    return pixels;
  }
  return { renderer, draw, drawn };
}
