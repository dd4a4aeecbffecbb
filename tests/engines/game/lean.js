// The least that a game does with an export, to see what its bundle holds.
import { Camera, Mesh, PlaneGeometry, WebGLRenderer } from 'three';
import * as exported from './exports/first.js';

const renderer = new WebGLRenderer();
window.exported = exported;
renderer.render(new Mesh(new PlaneGeometry(), await exported.loadMaterial(renderer)), new Camera());
