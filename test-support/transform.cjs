const { transformSync } = require('esbuild');

module.exports = {
  process(source, path) {
    const loader = path.endsWith('.ts') ? 'ts' : 'text';
    const supported = { 'dynamic-import': false };
    return transformSync(source, {
      loader,
      supported,
      format: 'cjs',
      target: 'node20',
      sourcemap: true,
      sourcefile: path,
    });
  },
};
