// For all of the repository's JavaScript. Run it from the root: `just lint`.
import js from '@eslint/js';
import globals from 'globals';

export default [
  { ignores: ['**/target/', '**/node_modules/', '**/dist/'] },
  js.configs.recommended,
  { languageOptions: { globals: { ...globals.browser, ...globals.node } }, rules: { eqeqeq: 'error', 'prefer-const': 'error' } },
  // The viewer's two scripts share one scope in its page.
  { files: ['src/export/*.js'], languageOptions: { sourceType: 'script' }, rules: { 'no-unused-vars': ['error', { vars: 'local' }] } },
  { files: ['src/export/viewer.js'], languageOptions: { globals: { measure: 'readonly' } } },
  { files: ['src/export/trial.js'], languageOptions: { globals: { $: 'readonly', content: 'readonly', use: 'readonly', view: 'readonly' } } },
];
