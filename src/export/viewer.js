/* global pick */
const $ = (id) => document.getElementById(id);
const content = JSON.parse($('content').textContent);
const canvas = document.querySelector('canvas');
// Past this, 32-bit texture coordinates run out of digits.
const MAX_ZOOM = 4096;
const view = { centre: [0.5, 0.5], zoom: 1 };
const current = () => content.textures[$('texture').value];
const bytes = (base64) => Uint8Array.from(atob(base64), (c) => c.charCodeAt(0));
const kib = (count) => `${(count / 1024).toFixed(1)} KiB`;

function fail(message) {
  for (const element of document.querySelectorAll('main > *')) element.hidden = true;
  Object.assign($('trouble'), { hidden: false, textContent: message });
}

function guarded(work) {
  try {
    work();
  } catch (error) {
    fail(`WebGL2 could not draw the texture: ${error.message}`);
  }
}

// How texture coordinates change over one screen height.
function scale() {
  const [width, height] = current().size;
  const fit = 0.92 * view.zoom * Math.min(canvas.width / canvas.height / width, 1 / height);
  return [1 / (fit * width), 1 / (fit * height)];
}

// The offset in the texture under a pointer. The fragment shader does the same.
function under({ clientX, clientY }) {
  const box = canvas.getBoundingClientRect();
  const [x, y] = [clientX - box.left - box.width / 2, clientY - box.top - box.height / 2].map((v) => v / box.height);
  const tilt = ($('tilt').value * Math.PI) / 180;
  const depth = Math.max(Math.cos(tilt) + (y * Math.sin(tilt)) / 1.2, 0.05);
  return [x * Math.cos(tilt), y].map((v, i) => (v / depth) * scale()[i]);
}

const pictureOf = ({ size: [width, height], texels }) => ({ width, height, bytes: bytes(texels) });
const pictures = { index: content, data: pictureOf(content.data), sheet: pictureOf(content.sheet) };

// Names the region under a pointer.
function nameRegion(event) {
  const { regions, tiles } = current();
  const uv = under(event).map((offset, i) => view.centre[i] + offset);
  const isOnArt = uv.every((value, i) => tiles[i] || (value >= 0 && value <= 1));
  $('region').textContent = (regions && isOnArt && pick(pictures, current(), ...uv).region?.name) || '';
}

// Zooms, and moves what was under one pointer position to another.
function move(from, to, factor) {
  const before = under(from);
  view.zoom = Math.min(Math.max(view.zoom * factor, 1 / 64), MAX_ZOOM);
  view.centre = under(to).map((after, i) => view.centre[i] + before[i] - after);
}

const UNITS = ['crisp_data', 'crisp_sheet', 'bitmap'];
const programs = new Map();

// Draws next with the current texture's own shader, followed by `main`. Returns the way to its uniforms.
function use(gl, main) {
  const fragment = content.shaders[current().variant] + main;
  if (!programs.has(fragment)) programs.set(fragment, compile(gl, fragment));
  const program = programs.get(fragment);
  gl.useProgram(program);
  const uniform = (name) => gl.getUniformLocation(program, name);
  UNITS.forEach((name, unit) => gl.uniform1i(uniform(name), unit));
  gl.uniform1i(uniform('id'), current().id);
  return uniform;
}

function compile(gl, fragment) {
  const program = gl.createProgram();
  const triangle = 'void main() { gl_Position = vec4(gl_VertexID == 1 ? 3 : -1, gl_VertexID == 2 ? 3 : -1, 0, 1); }';
  for (const [kind, source] of [[gl.VERTEX_SHADER, triangle], [gl.FRAGMENT_SHADER, fragment]]) {
    const shader = gl.createShader(kind);
    gl.shaderSource(shader, `#version 300 es\n${source}`);
    gl.compileShader(shader);
    if (!gl.getShaderParameter(shader, gl.COMPILE_STATUS)) throw new Error(gl.getShaderInfoLog(shader));
    gl.attachShader(program, shader);
  }
  gl.linkProgram(program);
  if (!gl.getProgramParameter(program, gl.LINK_STATUS)) throw new Error(gl.getProgramInfoLog(program));
  return program;
}

function tintPicker({ name, color }) {
  const label = document.createElement('label');
  label.append(name, Object.assign(document.createElement('input'), { type: 'color', value: color }));
  return label;
}

// The pickers' colours, as the shader takes them.
function chosenTints() {
  const colours = [...$('tints').querySelectorAll('input')].flatMap(({ value }) => [...[1, 3, 5].map((at) => parseInt(value.slice(at, at + 2), 16) / 255), 1]);
  return Float32Array.from({ length: 12 }, (_, i) => colours[i] ?? 0);
}

function start(gl) {
  const textures = UNITS.map(() => gl.createTexture());
  const upload = (name, { width, height, bytes: texels }, format, type, Numbers, filter) => {
    if (Math.max(width, height) > gl.getParameter(gl.MAX_TEXTURE_SIZE)) throw new Error('the textures are too large for this GPU');
    const unit = UNITS.indexOf(name);
    gl.activeTexture(gl.TEXTURE0 + unit);
    gl.bindTexture(gl.TEXTURE_2D, textures[unit]);
    gl.texImage2D(gl.TEXTURE_2D, 0, format, width, height, 0, gl.RGBA, type, new Numbers(texels.buffer));
    for (const which of [gl.TEXTURE_MIN_FILTER, gl.TEXTURE_MAG_FILTER]) gl.texParameteri(gl.TEXTURE_2D, which, filter);
  };
  upload('crisp_data', pictures.data, gl.RGBA32F, gl.FLOAT, Float32Array, gl.NEAREST);
  if (content.sheet_format === 'srgb8') upload('crisp_sheet', pictures.sheet, gl.SRGB8_ALPHA8, gl.UNSIGNED_BYTE, Uint8Array, gl.LINEAR);
  else upload('crisp_sheet', pictures.sheet, gl.RGBA16F, gl.HALF_FLOAT, Uint16Array, gl.LINEAR);

  const choose = () => {
    const { name, format, gpu_bytes: memory, bitmap, tiles, is_source: isSource } = current();
    upload('bitmap', pictureOf(bitmap), gl.RGBA8, gl.UNSIGNED_BYTE, Uint8Array, gl.LINEAR);
    gl.generateMipmap(gl.TEXTURE_2D);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.LINEAR_MIPMAP_LINEAR);
    [gl.TEXTURE_WRAP_S, gl.TEXTURE_WRAP_T].forEach((axis, i) => gl.texParameteri(gl.TEXTURE_2D, axis, tiles[i] ? gl.REPEAT : gl.CLAMP_TO_EDGE));
    const anisotropy = gl.getExtension('EXT_texture_filter_anisotropic');
    if (anisotropy) gl.texParameterf(gl.TEXTURE_2D, anisotropy.TEXTURE_MAX_ANISOTROPY_EXT, 8);
    document.title = `${name} – crisptex`;
    $('own').textContent = `${name}, ${kib(memory)} on the GPU`;
    $('rival').textContent = `${bitmap.size.join('×')} ${isSource ? 'source, smoothly enlarged' : 'bitmap'}, ${kib(bitmap.bytes)}`;
    $('cost').hidden = true;
    $('region').textContent = '';
    $('tints').replaceChildren(...current().tints.map(tintPicker));
    $('relief-choice').hidden = format !== 'umb';
    Object.assign(view, { centre: [0.5, 0.5], zoom: 1 });
  };

  let waiting = false;
  const draw = () => {
    waiting = false;
    const { format, grid, tiles, encoding, is_source: isSource } = current();
    const uniform = use(gl, (format === 'umb' && $('relief').checked ? '#define RELIEF\n' : '') + content.view);
    [canvas.width, canvas.height] = [canvas.clientWidth, canvas.clientHeight].map((side) => Math.max(1, Math.round(side * devicePixelRatio)));
    gl.viewport(0, 0, canvas.width, canvas.height);
    const pairs = { screen: [canvas.width, canvas.height], centre: view.centre, scale: scale(), tiles: tiles.map(Number), grid };
    for (const [name, pair] of Object.entries(pairs)) gl.uniform2fv(uniform(name), pair);
    gl.uniform1f(uniform('tilt'), ($('tilt').value * Math.PI) / 180);
    gl.uniform1i(uniform('is_source'), isSource);
    gl.uniform1f(uniform('split'), $('split').value);
    gl.uniform3f(uniform('show'), $('grid').checked, $('edges').checked, encoding === 'data');
    gl.uniform4fv(uniform('tints'), chosenTints());
    gl.drawArrays(gl.TRIANGLES, 0, 3);
    $('zoom').textContent = `${Number(view.zoom.toPrecision(3))}×`;
  };
  const on = (target, kind, change) => target.addEventListener(kind, (event) => {
    if (change(event) === false || waiting) return;
    waiting = true;
    requestAnimationFrame(() => guarded(draw));
  }, { passive: false });

  const pointers = new Map();
  on(canvas, 'pointerdown', (event) => {
    canvas.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, event);
  });
  for (const kind of ['pointerup', 'pointercancel']) on(canvas, kind, (event) => pointers.delete(event.pointerId));
  on(canvas, 'pointermove', (event) => {
    nameRegion(event);
    const last = pointers.get(event.pointerId);
    if (!last) return false;
    const other = [...pointers.values()].find((pointer) => pointer !== last);
    const apart = (p) => (other ? Math.max(Math.hypot(p.clientX - other.clientX, p.clientY - other.clientY), 1) : 1);
    move(last, event, apart(event) / apart(last));
    return pointers.set(event.pointerId, event);
  });
  on(canvas, 'wheel', (event) => {
    event.preventDefault();
    move(event, event, 2 ** (-event.deltaY / (event.deltaMode ? 9 : 300)));
  });
  on(canvas, 'keydown', ({ key }) => {
    const box = canvas.getBoundingClientRect();
    const at = (dx, dy) => ({ clientX: box.left + box.width / 2 + dx, clientY: box.top + box.height / 2 + dy });
    const step = { ArrowLeft: [40, 0], ArrowRight: [-40, 0], ArrowUp: [0, 40], ArrowDown: [0, -40] }[key] ?? [0, 0];
    move(at(0, 0), at(...step), { '+': 2, '=': 2, '-': 0.5 }[key] ?? 1);
  });
  on($('texture'), 'change', choose);
  on($('reset'), 'click', () => { $('tilt').value = 0; choose(); });
  on($('measure'), 'click', () => guarded(() => measure(gl)));
  on(document, 'input', () => {});
  on(window, 'resize', () => {});
  canvas.addEventListener('webglcontextlost', () => fail('The browser took WebGL2 away from this page. Reload it.'));
  choose();
  draw();
}

for (const { name, id } of content.textures) $('texture').add(new Option(name, id));
const context = canvas.getContext('webgl2', { antialias: false });
if (context) guarded(() => start(context));
else fail('This page needs WebGL2, which this browser lacks or has turned off. `crisptex render` draws the same textures without it.');
