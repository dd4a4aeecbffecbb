// The Measure button: the current texture's frame time over a plain texture's, on this GPU.
function measure(gl) {
  const SIDE = 768;
  // Long enough that the browser's coarse clock and the read back do not count.
  const LEAST_MS = 60;
  const views = {
    Whole: [0.5, 0.5, 1, 0],
    'The middle of the view at 64×': [...view.centre, 1 / 64, 0],
    '96-pixel tiles': [0, 0, 8, 0],
    Floor: [0, 0, 1, 1],
  };
  const [frame, pixels] = [gl.createFramebuffer(), gl.createRenderbuffer()];
  gl.bindRenderbuffer(gl.RENDERBUFFER, pixels);
  gl.renderbufferStorage(gl.RENDERBUFFER, gl.RGBA8, SIDE, SIDE);
  gl.bindFramebuffer(gl.FRAMEBUFFER, frame);
  gl.framebufferRenderbuffer(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.RENDERBUFFER, pixels);
  gl.viewport(0, 0, SIDE, SIDE);
  // Without blending, a tiling GPU would shade only the last of the frames.
  gl.enable(gl.BLEND);
  gl.blendFunc(gl.ONE, gl.ONE);
  // The plain texture is trilinear and tiles, as the bitmap in a game would.
  const anisotropy = gl.getExtension('EXT_texture_filter_anisotropic');
  const settings = [[gl.TEXTURE_WRAP_S, gl.REPEAT], [gl.TEXTURE_WRAP_T, gl.REPEAT], ...(anisotropy ? [[anisotropy.TEXTURE_MAX_ANISOTROPY_EXT, 1]] : [])];
  const before = settings.map(([name]) => [name, gl.getTexParameter(gl.TEXTURE_2D, name)]);
  for (const setting of settings) gl.texParameteri(gl.TEXTURE_2D, ...setting);

  const run = (frames) => {
    const start = performance.now();
    for (let i = 0; i < frames; i++) gl.drawArrays(gl.TRIANGLES, 0, 3);
    gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4));
    return performance.now() - start;
  };
  const milliseconds = (define, numbers) => {
    gl.uniform4fv(use(gl, define + content.trial)('view'), numbers);
    run(1);
    let frames = 1;
    while (run(frames) < LEAST_MS && frames < 4096) frames *= 2;
    return Math.min(run(frames), run(frames)) / frames;
  };
  const lines = Object.entries(views).map(([label, numbers]) => {
    const [plain, own] = ['#define PLAIN\n', ''].map((define) => milliseconds(define, numbers));
    return `${label}: ${own.toPrecision(3)} ms, ${(own / plain).toFixed(1)} times a plain texture`;
  });

  for (const setting of before) gl.texParameteri(gl.TEXTURE_2D, ...setting);
  gl.disable(gl.BLEND);
  gl.deleteFramebuffer(frame);
  gl.deleteRenderbuffer(pixels);
  const info = gl.getExtension('WEBGL_debug_renderer_info');
  const heading = `${SIDE}×${SIDE} pixels on ${gl.getParameter(info?.UNMASKED_RENDERER_WEBGL ?? gl.RENDERER)}`;
  Object.assign($('cost'), { hidden: false, textContent: [heading, ...lines].join('\n') });
}
