import { resolve } from 'node:path';
import { testRunFile, type TestOptions } from '@nx-bnd/build';
import { executorOf, testRequestOf } from '@nx-bnd/nx';

interface TestBndrunOptions extends TestOptions {
  readonly bndruns: readonly string[];
  readonly tests?: readonly string[];
}

export default executorOf<TestBndrunOptions>(async ({ options, root, build, report }) => {
  const lines: string[] = [];
  for (const file of options.bndruns) {
    const { tests, text } = await testRunFile(build, resolve(root, file), testRequestOf('test-osgi', options), report);
    if (tests) lines.push(tests.output.trimEnd(), `${file}: ${text}`);
  }
  return lines.filter(Boolean).join('\n');
});
