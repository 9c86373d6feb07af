import { fail } from '@nx-bnd/diagnostics';

/** Starts a package's kernel, which the build inlines as base64. Returns its exports. */
export function instantiate(base64: string, imports?: object): unknown {
  try {
    return new WebAssembly.Instance(new WebAssembly.Module(Buffer.from(base64, 'base64')), imports).exports;
  } catch (thrown) {
    return fail('webassembly-unavailable', `Node cannot run WebAssembly here: ${(thrown as Error).message}`, {
      help: 'do not use --jitless; under a limit on virtual memory, set NODE_OPTIONS=--disable-wasm-trap-handler',
    });
  }
}
