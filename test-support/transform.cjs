const { readFileSync } = require('node:fs');
const { transformSync } = require('esbuild');

module.exports = {
  process(source, path) {
    const loader = path.endsWith('.ts') ? 'ts' : path.endsWith('.wasm') ? 'base64' : 'text';
    const supported = { 'dynamic-import': false };
    return transformSync(loader === 'base64' ? readFileSync(path) : source, {
      loader,
      supported,
      format: 'cjs',
      target: 'node20',
      sourcemap: true,
      sourcefile: path,
    });
  },
};
