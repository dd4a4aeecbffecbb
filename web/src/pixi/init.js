// Import this once, and `Assets.load` takes texture files.

import { extensions } from 'pixi.js';
import { cacheParser, loadParser } from './assets.js';

extensions.add(loadParser, cacheParser);
