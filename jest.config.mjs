export default {
  testMatch: ['**/*.test.ts'],
  modulePathIgnorePatterns: ['<rootDir>/dist', '<rootDir>/.nx'],
  moduleNameMapper: { '^@nx-bnd/(.*)$': '<rootDir>/packages/$1/index.ts' },
  transform: { '\\.(ts|java|css|txt|wasm)$': '<rootDir>/test-support/transform.cjs' },
  globalSetup: '<rootDir>/test-support/global-setup.mjs',
  testTimeout: 180_000,
  // Tests mostly wait for child processes, so Jest's spare core would sit idle.
  maxWorkers: '100%',
};
