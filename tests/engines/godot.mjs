// The Godot export in a Godot 4 web build: each material, in 2D and in 3D.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { check, crisptex, psnr, readPng, reference, scratch, withPage } from './support.mjs';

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

// Shows each material in turn, and waits for the page to ask for the next.
const script = (materials) => `extends Node
func _ready():
	var camera = Camera3D.new()
	camera.set_orthogonal(1.0, 0.1, 10.0)
	camera.position.z = 1.0
	add_child(camera)
	for file in ${JSON.stringify(materials)}:
		var node
		if file.ends_with("_2d.tres"):
			node = ColorRect.new()
			node.size = Vector2(256, 256)
			node.material = load("res://art/" + file)
		else:
			node = MeshInstance3D.new()
			node.mesh = QuadMesh.new()
			node.material_override = load("res://art/" + file)
		add_child(node)
		for i in 3:
			await RenderingServer.frame_post_draw
		print("drawn " + file)
		while JavaScriptBridge.eval("window.seen") != file:
			await get_tree().process_frame
		node.queue_free()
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

export async function checkGodot(textures) {
  crisptex('export', ...textures, '--target', 'godot', '--out-dir', 'godot');
  const exported = fs.readdirSync(path.join(scratch, 'godot')).sort();
  const materials = exported.filter((name) => name.endsWith('.tres'));
  const files = Object.fromEntries(exported.map((name) => [`art/${name}`, fs.readFileSync(path.join(scratch, 'godot', name))]));
  const project = { 'project.godot': PROJECT, 'main.tscn': SCENE, 'main.gd': script(materials), '.godot/global_script_class_cache.cfg': 'list=[]\n' };
  fs.writeFileSync(path.join(scratch, 'godot.pck'), pack({ ...files, ...project }));
  await withPage('godot.html', { width: 256, height: 256 }, async (page) => {
    for (const material of materials) {
      await page.waitForFunction((text) => window.drawn === text, `drawn ${material}`, { polling: 100 });
      const shot = readPng(await page.screenshot({ path: path.join(scratch, `godot-${material}.png`) }));
      const expected = reference({ file: textures[material.split('_')[1]], view: [0, 0, 1, 1], size: [256, 256] });
      const score = psnr(shot, expected.map((c, i) => (i % 4 === 3 ? 1 : c)));
      check(`Godot draws ${material}`, score >= 35, `${score.toFixed(1)} dB`);
      await page.evaluate((file) => { window.seen = file; }, material);
    }
  });
}
