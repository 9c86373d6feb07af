import { existsSync } from 'node:fs';
import js from '@eslint/js';
import globals from 'globals';
import tseslint from 'typescript-eslint';
import { noImportCycle } from './scripts/no-import-cycle.mjs';

// Each package may import only from those before it.
const LAYERS = [
  'diagnostics',
  'files',
  'osgi',
  'archive',
  'classfile',
  'compare',
  'outputs',
  'jdk',
  'instructions',
  'resources',
  'annotations',
  'bundler',
  'repository',
  'jvm',
  'daemon',
  'project',
  'update-site',
  'maven',
  'kinds',
  'build',
  'baseline',
  'resolver',
  'launcher',
  'publisher',
  'watch',
  'nx',
  'cli',
];

// A package may have a folder of its own with another package's name.
const otherPackages = (layer) =>
  LAYERS.filter((name) => !existsSync(`${import.meta.dirname}/packages/${layer}/${name}`));

const layerRules = LAYERS.map((layer, index) => ({
  files: [`packages/${layer}/**/*.ts`],
  ignores: ['**/*.test.ts', '**/test-support/**'],
  rules: {
    'no-restricted-imports': [
      'error',
      {
        patterns: [
          { group: LAYERS.slice(index).map((name) => `@nx-bnd/${name}`), message: 'Import from earlier layers only.' },
          {
            regex: `^(\\.\\./)+(${otherPackages(layer).join('|')})/`,
            message: 'Import another package as @nx-bnd/NAME.',
          },
          ...(layer === 'nx' ? [] : [{ regex: '^(@nx/|nx/|nx$)', message: 'Only the nx package knows of Nx.' }]),
        ],
      },
    ],
  },
}));

export default tseslint.config(
  { ignores: ['dist', '.nx', 'coverage', 'generators/*/files'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['**/*.ts'],
    plugins: { local: { rules: { 'no-import-cycle': noImportCycle } } },
    rules: {
      'local/no-import-cycle': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/consistent-type-imports': ['error', { disallowTypeAnnotations: false }],
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
      eqeqeq: 'error',
    },
  },
  {
    files: ['**/*.test.ts', '**/test-support/**', 'e2e/**'],
    languageOptions: { globals: globals.jest },
    rules: { '@typescript-eslint/explicit-function-return-type': 'off' },
  },
  { files: ['**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  ...layerRules,
);
