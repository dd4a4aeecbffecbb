#!/usr/bin/env node
// `npx crisptex`.

import os from 'node:os';
import path from 'node:path';
import { runProgram } from './program.js';

/** Where each system keeps its fonts. */
function fontFolders() {
  const home = os.homedir();
  const { SYSTEMROOT = 'C:\\Windows', LOCALAPPDATA = home } = process.env;
  if (process.platform === 'win32') return [path.join(SYSTEMROOT, 'Fonts'), path.join(LOCALAPPDATA, 'Microsoft/Windows/Fonts')];
  if (process.platform === 'darwin') return ['/Library/Fonts', '/System/Library/Fonts', path.join(home, 'Library/Fonts')];
  return ['/usr/share/fonts', '/usr/local/share/fonts', path.join(home, '.fonts'), path.join(home, '.local/share/fonts')];
}

try {
  const { NO_COLOR = '', TERM = '' } = process.env;
  const { status } = await runProgram(process.argv.slice(2), { folder: process.cwd(), fonts: fontFolders(), env: { NO_COLOR, TERM } });
  process.exitCode = status;
} catch (error) {
  console.error(`error: ${/** @type {Error} */ (error).message}`);
  process.exitCode = 1;
}
