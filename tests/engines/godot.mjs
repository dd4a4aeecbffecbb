// The Godot export in a Godot 4 web build: each material, in 2D and in 3D.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { check, crisptex, decode, psnr, readPng, reference, root, scratch, withPage } from './support.mjs';

const SCENE = `[gd_scene load_steps=2 format=3]
[ext_resource type="Script" path="res://main.gd" id="1"]
[node name="Main" type="Node"]
script = ExtResource("1")
`;

const PROJECT = `config_version=5
[application]
run/main_scene="res://main.tscn"
[display]
window/size/viewport_width=256
window/size/viewport_height=256
[rendering]
renderer/rendering_method="gl_compatibility"
environment/defaults/default_clear_color=Color(0, 0, 0, 1)
`;

// Shows each case in turn, and waits for the page to ask for the next.
const script = (cases) => `extends Node
func _ready():
	var camera = Camera3D.new()
	camera.set_orthogonal(1.0, 0.1, 10.0)
	camera.position.z = 1.0
	camera.environment = Environment.new()
	camera.environment.ambient_light_source = Environment.AMBIENT_SOURCE_COLOR
	camera.environment.ambient_light_color = Color.WHITE
	add_child(camera)
	var blank = ImageTexture.create_from_image(Image.create(256, 256, false, Image.FORMAT_RGBA8))
	var placeholder = PlaceholderTexture2D.new()
	placeholder.size = Vector2(256, 256)
	for one in ${JSON.stringify(cases)}:
		var node = ClassDB.instantiate(one.node)
		node.set("material" if node is CanvasItem else "material_override", load("res://art/" + one.material))
		node.set("texture", blank if one.has("bitmap") else placeholder)
		node.set("size", Vector2(256, 256))
		node.set("modulate", Color(one.tint, one.tint, one.tint))
		node.set("centered", node is Sprite3D)
		node.set("pixel_size", 1.0 / 256)
		node.set("mesh", QuadMesh.new())
		if one.has("script"):
			node.set_script(load("res://art/atlas_sprite.gd"))
		if one.has("turn"):
			node.rotation_degrees.y = one.turn
		if one.has("behind"):
			# Drawn later and farther off, it shows unless the quad has written depth.
			var far = MeshInstance3D.new()
			far.mesh = QuadMesh.new()
			far.position.z = -1.0
			far.material_override = StandardMaterial3D.new()
			far.material_override.transparency = BaseMaterial3D.TRANSPARENCY_ALPHA
			far.material_override.render_priority = 9
			node.add_child(far)
		var shown = node
		if one.has("hdr"):
			var view = SubViewport.new()
			view.size = Vector2i(256, 256)
			view.use_hdr_2d = true
			view.add_child(node)
			shown = SubViewportContainer.new()
			shown.add_child(view)
		if one.has("linear"):
			node.material = node.material.duplicate()
			node.material.set_shader_parameter("crisp_grey", Color(0.5, 0.5, 0.5).srgb_to_linear())
		add_child(shown)
		await RenderingServer.frame_post_draw
		for key in one.get("later", {}):
			node.set(key, one.later[key])
		if one.has("team"):
			node.get("material" if node is CanvasItem else "material_override").set_shader_parameter("crisp_tint_1", Color(one.team))
		if one.has("palette"):
			var palette = load("res://art/atlas_palette.gd").new("island")
			for region in one.palette:
				palette.set_color(region, Color(one.palette[region]))
		for i in 3:
			await RenderingServer.frame_post_draw
		print("drawn " + one.name)
		while JavaScriptBridge.eval("window.seen") != one.name:
			await get_tree().process_frame
		shown.queue_free()
`;

/** A version 2 resource pack. */
function pack(files) {
  const words = (...values) => Buffer.from(Uint32Array.from(values).buffer);
  const named = Object.entries(files).map(([name, bytes]) => [Buffer.from(`res://${name}`), Buffer.from(bytes)]);
  let offset = 0;
  const directory = Buffer.concat(named.flatMap(([name, bytes]) => {
    const padded = Buffer.concat([name], (name.length + 3) & ~3);
    offset += bytes.length;
    return [words(padded.length), padded, words(offset - bytes.length, 0, bytes.length, 0), createHash('md5').update(bytes).digest(), words(0)];
  }));
  const header = [Buffer.from('GDPC'), words(2, 4, 0, 0, 0, 100 + directory.length, 0), Buffer.alloc(64), words(named.length)];
  return Buffer.concat([...header, directory, ...named.map(([, bytes]) => bytes)]);
}

export async function checkGodot(textures, tinted) {
  crisptex('fbt', path.join(root, 'testdata/art/stripes.svg'), '--data', '-o', 'data.fbt');
  const all = [...textures, 'data.fbt', tinted, 'island.fbt'];
  const palette = { Hazel: '#c8372d', Maple: '#2c63c7', Thorn: '#101010' };
  const island = fs.readFileSync(path.join(root, 'testdata/maps/island.svg'), 'utf8');
  fs.writeFileSync(path.join(scratch, 'taken.svg'), island.replace(/id="(\w+)" fill="([^"]+)"/g, (_, id, own) => `fill="${palette[id] ?? own}"`));
  crisptex('fbt', 'taken.svg', '-o', 'taken.fbt');
  crisptex('fbt', path.join(root, 'testdata/art/shield.svg'), '--var', 'team=#2080c0', '-o', 'blue.fbt');
  // Another target has the folder first, and the plain names.
  crisptex('export', textures[0], '--name', 'atlas', '--target', 'three', '--out-dir', 'godot');
  crisptex('export', ...all, '--target', 'godot', '--out-dir', 'godot');
  // A game that is exported with "selected scenes" has no file that is only included.
  const exported = fs.readdirSync(path.join(scratch, 'godot')).filter((name) => !name.endsWith('.gdshaderinc')).sort();
  const one = (id, suffix, node, more) => {
    const material = `atlas_${id}_${path.parse(all[id]).name}${suffix}.tres`;
    return { name: `${material} on a ${node}${more?.how ?? ''}`, material, node, file: all[id], tint: 1, ...more };
  };
  const cases = [
    ...all.flatMap((_, id) => [one(id, '', 'MeshInstance3D'), one(id, '_2d', 'ColorRect')]),
    one(2, '', 'MeshInstance3D', { behind: true, how: ', writing depth' }),
    one(0, '_lit', 'MeshInstance3D'),
    one(1, '_2d', 'ColorRect', { material: `atlas_2d.${path.parse(all[1]).name}.tres`, how: ', by its path' }),
    one(0, '_sprite', 'Sprite3D', { tint: 0.5 }),
    one(0, '_2d', 'Sprite2D', { tint: 0.5 }),
    one(0, '_2d', 'Sprite2D', { bitmap: true, how: ' with a real texture' }),
    one(0, '_sprite', 'Sprite3D', { turn: 180, later: { flip_h: true }, how: ', from behind' }),
    one(0, '_sprite', 'Sprite3D', { turn: 180, script: true, later: { double_sided: false }, shown: 0, how: ' that has one side' }),
    ...[1, 2].map((billboard) => one(0, '_sprite', 'Sprite3D', { turn: 70, script: true, later: { billboard }, how: ` as billboard ${billboard}` })),
    ...[['', 'MeshInstance3D'], ['_2d', 'Sprite2D']].map(([suffix, node]) => one(4, suffix, node, { team: '#2080c0', file: 'blue.fbt', how: ' with a tint' })),
    one(5, '_2d', 'ColorRect', { palette, file: 'taken.fbt', how: ' with a palette' }),
    one(0, '_2d', 'TextureRect', { tint: 0.5 }),
    one(2, '_2d', 'ColorRect', { hdr: true, how: ' in an HDR viewport' }),
    // The Compatibility renderer keeps even that encoded, so the sign of linear light is given by hand.
    one(2, '_2d', 'ColorRect', { linear: true, how: ', told that its target is linear' }),
  ];
  const files = Object.fromEntries(exported.map((name) => [`art/${name}`, fs.readFileSync(path.join(scratch, 'godot', name))]));
  const project = { 'project.godot': PROJECT, 'main.tscn': SCENE, 'main.gd': script(cases), '.godot/global_script_class_cache.cfg': 'list=[]\n' };
  fs.writeFileSync(path.join(scratch, 'godot.pck'), pack({ ...files, ...project }));
  await withPage('godot.html', { width: 256, height: 256 }, async (page) => {
    const filtersFloats = await page.evaluate(() => document.createElement('canvas').getContext('webgl2').getSupportedExtensions().includes('OES_texture_float_linear'));
    check('Godot runs as on a phone that cannot filter floats', !filtersFloats);
    for (const { name: material, file, tint, linear, shown = 1 } of cases) {
      await page.waitForFunction((text) => window.drawn === text, `drawn ${material}`, { polling: 100 });
      const shot = readPng(await page.screenshot({ path: path.join(scratch, `godot-${material.replace(/\W/g, '-')}.png`) }));
      const expected = reference({ file, view: [0, 0, 1, 1], size: [256, 256] });
      const score = psnr(shot, expected.map((c, i) => (i % 4 === 3 ? 1 : (linear ? decode(c) : c) * tint * shown)));
      check(`Godot draws ${material}`, score >= 35, `${score.toFixed(1)} dB`);
      await page.evaluate((file) => { window.seen = file; }, material);
    }
  });
}
