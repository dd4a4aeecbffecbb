// The Vite plugin and `npx crisptex`, in small apps beside the installed package.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { ART, installed, project } from './project.mjs';
import { check, crisptex, root, scratch, withSite } from './support.mjs';

const FONT = '/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf';
const inApp = (name) => project().path(`app/${name}`);
const write = (name, contents) => project().write(`app/${name}`, contents);
const svg = (body) => `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 96 96">${body}</svg>`;
const page = (script, head = '') => `<!doctype html>${head}<script type="module" src="./${script}"></script>`;

function addArt() {
  for (const folder of ['sheets', 'patches']) fs.cpSync(path.join(root, 'testdata', folder), inApp(folder), { recursive: true });
  fs.cpSync(path.join(root, 'testdata/art/badge.png'), inApp('art/badge.png'));
  fs.cpSync(FONT, inApp('art/title.ttf'));
  // The package then lies outside the app's workspace.
  write('package.json', '{ "type": "module" }');
  write('art/one.svg', ART.one);
  write('art/edges.svg', svg('<circle cx="48" cy="48" r="40"/>'));
  write('art/theme.css', '@font-face { font-family: Title; src: url(title.ttf) } text { font: 20px Title; fill: teal }');
  write('art/linked.svg', svg('<style>@import "theme.css";</style><image href="badge.png" width="40" height="40"/><text y="80">Ada</text>'));
  write('art/lacking.svg', svg('<image href="later.png" width="40" height="40"/><circle r="9"/>'));
  write('art/text.svg', svg('<text y="80" font-family="DejaVu Sans">Ada</text>'));
}

async function configured(more, defaults) {
  const { default: plugin } = await installed('crisptex/src/vite/index.js');
  return { root: inApp(''), cacheDir: inApp('.cache'), configFile: false, logLevel: 'silent', plugins: [plugin(defaults)], ...more };
}

async function serving(more, defaults, use) {
  const { createServer } = await installed('vite/dist/node/index.js');
  const server = await createServer(await configured({ ...more, server: { host: '127.0.0.1', port: 0, ...more.server } }, defaults));
  try {
    await use(await server.listen());
  } finally {
    await server.close();
  }
}

/** The texture that the program writes for some arguments. */
function programs(...args) {
  const out = path.join(scratch, `expected.${args[0]}`);
  crisptex(...args, '-o', out);
  return fs.readFileSync(out);
}

async function checkQueries(server) {
  const { repack } = await installed('crisptex/src/index.js');
  const urlOf = async (id) => new URL((await server.ssrLoadModule(`/${id}`)).default, server.resolvedUrls.local[0]);
  const bytesOf = async (id) => Buffer.from(await (await fetch(await urlOf(id))).arrayBuffer());
  const asProgram = async (label, id, ...args) => check(`an import has the program's bytes: ${label}`, (await bytesOf(id)).equals(programs(...args)));
  await asProgram('a style sheet, a font and an image beside it', 'art/linked.svg?strict&fbt', 'fbt', inApp('art/linked.svg'));
  await asProgram("the plugin's fonts", 'art/text.svg?strict&fbt', 'fbt', inApp('art/text.svg'), '--font-dir', inApp('art'));
  await asProgram('features', 'art/badge.png?fbt&features=edges.svg', 'fbt', inApp('art/badge.png'), '--features', inApp('art/edges.svg'));
  await asProgram('a query over the defaults', 'art/one.svg?precision=3&maxBytes=9K&silmap', 'silmap', inApp('art/one.svg'), '--max-bytes', '9K');
  await asProgram('a recipe', 'patches/autumn.toml?count=50&umb', 'umb', inApp('patches/autumn.toml'), '--count', 50);

  const tiles = (await repack(await urlOf('sheets/coin.png?tiles=96x96&edges=none&fbt'))).index;
  check('tiles are named by their numbers', tiles.textures.map(({ name }) => name).join() === '0,1,2,3');
  const { textures, tags } = (await repack([await urlOf('art/one.svg?fbt'), await urlOf('sheets/coin.png?fbt&edges=none&frames=coin.json')])).index;
  check('frames keep their durations and tags', textures[2].duration === 100 && textures[2].name === 'coin/coin 1' && tags[0].name === 'coin/spin' && tags[0].to === 4, JSON.stringify(tags));
  for (const [id, words] of [['art/lacking.svg?strict&fbt', /refused by `strict`.*later\.png/], ['art/one.svg?sise=3&fbt', /sise/]]) {
    const message = await urlOf(id).then(() => 'no error', (error) => error.message);
    check(`${id} is refused`, words.test(message), message);
  }

  const follows = async (label, art, edit) => {
    const before = await bytesOf(`${art}?fbt`);
    edit();
    let after = before;
    for (let tries = 0; tries < 100 && after.equals(before); tries++) after = await new Promise((wake) => setTimeout(wake, 100)).then(() => bytesOf(`${art}?fbt`));
    check(`an import follows ${label}`, !after.equals(before) && after.equals(programs('fbt', inApp(art))));
  };
  await follows('its style sheet', 'art/linked.svg', () => fs.appendFileSync(inApp('art/theme.css'), 'text { fill: red }'));
  await follows('an image that was missing', 'art/lacking.svg', () => fs.cpSync(inApp('art/badge.png'), inApp('art/later.png')));
}

async function checkBuilds() {
  const { build } = await installed('vite/dist/node/index.js');
  const repacking = "import { repack } from 'crisptex';\nimport one from './art/one.svg?fbt';\nconst said = repack(one).then(({ index }) => index.textures[0].name, (error) => error.message);\n";
  write('worker.js', `${repacking}said.then((name) => postMessage(name));`);
  write('main.js', "window.said = new Promise((told) => { new Worker(new URL('./worker.js', import.meta.url), { type: 'module' }).onmessage = ({ data }) => told(data); });");
  write('guarded.js', `${repacking}window.said = said;`);
  write('url.js', "export { default } from './art/one.svg?fbt';");
  write('index.html', page('main.js'));
  for (const [name, more] of [['blocked', ''], ['allowed', "'wasm-unsafe-eval'"]]) write(`${name}.html`, page('guarded.js', `<meta http-equiv="content-security-policy" content="default-src 'self' ${more}">`));
  await build(await configured({ build: { rollupOptions: { input: ['index', 'blocked', 'allowed'].map((name) => inApp(`${name}.html`)) } } }));
  await withSite({ folder: inApp('dist'), file: 'index.html' }, async (tab) => {
    const said = async (name) => {
      await tab.goto(new URL(`${name}.html`, tab.url()).href);
      return tab.evaluate(() => window.said);
    };
    const [inWorker, blocked, allowed] = [await said('index'), await said('blocked'), await said('allowed')];
    check('an import works in a worker', inWorker === 'one', inWorker);
    check('a content security policy gets advice that works', blocked.startsWith("crisptex: WebAssembly is blocked; add 'wasm-unsafe-eval'") && allowed === 'one', `${blocked}; ${allowed}`);
  });

  const rendered = async (outDir, more) => {
    await build(await configured({ build: { ssr: 'url.js', outDir }, ...more }));
    return (await import(pathToFileURL(inApp(`${outDir}/url.js`)))).default;
  };
  const onServer = await rendered('server');
  check("server rendering gives the client's URL", onServer.startsWith('/assets/') && fs.existsSync(inApp(`dist${onServer.split('#')[0]}`)), onServer);
  const elsewhere = await rendered('elsewhere', { experimental: { renderBuiltUrl: (file) => `/elsewhere/${file}` } });
  check('renderBuiltUrl is heeded', elsewhere === `/elsewhere${onServer}`, elsewhere);
  await serving({ server: { origin: 'http://127.0.0.1:1234' }, optimizeDeps: { noDiscovery: true } }, {}, async (server) => {
    const { default: url } = await server.ssrLoadModule('/url.js');
    check('server.origin is heeded', url.startsWith('http://127.0.0.1:1234/'), url);
  });
}

async function checkOneThree() {
  write('nodes.html', page('nodes.js'));
  write('nodes.js', `import { Texture, WebGPURenderer } from 'three/webgpu';\nimport { load } from 'crisptex/three';\nimport one from './art/one.svg?fbt';
const renderer = new WebGPURenderer({ forceWebGL: true });
window.isShared = load(renderer, one).then((art) => art.loadTexture(renderer)).then((texture) => texture instanceof Texture);`);
  await serving({ optimizeDeps: { entries: ['nodes.html'] } }, {}, (server) => withSite({ origin: server.resolvedUrls.local[0], file: 'nodes.html' }, async (tab) => {
    await tab.waitForFunction(() => window.isShared);
    check('in development, an app on three/webgpu has one copy of three.js', await tab.evaluate(() => window.isShared));
  }));
}

function checkProgram() {
  const filesOf = (folder) => fs.readdirSync(folder, { recursive: true }).filter((name) => !name.startsWith('.') && fs.statSync(path.join(folder, name)).isFile()).sort();
  const [ours, native] = [project().path('pipeline'), path.join(scratch, 'pipeline')];
  for (const folder of [ours, native]) fs.cpSync(path.join(root, 'examples/pipeline'), folder, { recursive: true });
  const npx = (args, input) => spawnSync('npx', ['--no', 'crisptex', ...args.split(' ')], { cwd: project().folder, input });
  const last = ({ stderr }) => String(stderr).trim().split('\n').at(-1);
  crisptex('build', native);
  const said = [last(npx('build pipeline')), last(npx('build pipeline'))];
  const isSame = filesOf(native).join() === filesOf(ours).join() && filesOf(native).every((name) => fs.readFileSync(path.join(native, name)).equals(fs.readFileSync(path.join(ours, name))));
  check("npx crisptex build gives the program's files, once", isSame && said.join('; ') === '3 baked, 1 exported; 4 up to date', said.join('; '));
  check("it has standard input and output, and the system's fonts", npx('fbt - -o -', fs.readFileSync(inApp('art/text.svg'))).stdout.equals(programs('fbt', inApp('art/text.svg'))));
  const statuses = ['info missing.fbt', 'fbt', 'compare public/textures/one.fbt art/two.svg --min-psnr 40'].map((args) => npx(args).status);
  check("and the program's exit statuses", statuses.join() === '1,2,3', statuses.join());
}

export async function checkVite() {
  addArt();
  await serving({ optimizeDeps: { noDiscovery: true } }, { fonts: [FONT], precision: 8 }, checkQueries);
  await checkBuilds();
  await checkOneThree();
  checkProgram();
}
