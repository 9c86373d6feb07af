import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { splitArguments } from '@nx-bnd/build';
import { fail, registerSecret } from '@nx-bnd/diagnostics';
import { programCall, programsOnPath, remembered, Scratch } from '@nx-bnd/files';
import type { PlacedClause, Settings } from '@nx-bnd/instructions';
import { lastLines } from '@nx-bnd/jvm';
import type { Signer } from './types';

/** Signs with the user's `gpg`, or with the command in the key `gpg`. The passphrase goes through its standard input. */
export function gpgSigner({ params, place }: PlacedClause, settings: Settings): Signer {
  const [name = 'gpg', ...ownArguments] = splitArguments(settings.get('gpg'));
  const passphrase = params.get('passphrase')?.replace(/^DEFAULT$/, '') || process.env.GPG_PASSPHRASE;
  if (passphrase) registerSecret(passphrase);
  const key = params.get('keyname');

  const run = (
    args: readonly string[],
    files: readonly Buffer[],
    input = '',
  ): { ok: boolean; out: Buffer; err: string } => {
    const scratch = new Scratch();
    try {
      const folder = scratch.folder();
      const paths = files.map((_, index) => join(folder, String(index)));
      files.forEach((bytes, index) => writeFileSync(paths[index], bytes));
      const program = (/[/\\]/.test(name) ? undefined : programsOnPath(name, process.env).next().value) ?? name;
      const call = programCall(program, [...ownArguments, '--batch', '--no-tty', ...args, ...paths]);
      const { error, status, stdout, stderr } = spawnSync(call.program, call.args, {
        ...call.options,
        input,
        cwd: settings.base,
      });
      if (error && stdout === null)
        fail('gpg-failed', `${name} cannot be started, so nothing can be signed`, {
          file: place?.file,
          details: [error.message],
          help: 'install GnuPG, or give its command in the key `gpg`',
        });
      return { ok: status === 0, out: stdout, err: stderr.toString() };
    } finally {
      scratch.remove();
    }
  };

  const sign = (bytes: Buffer): Buffer => {
    const args = [
      ...(passphrase ? ['--pinentry-mode', 'loopback', '--passphrase-fd', '0'] : []),
      ...(key && key !== 'DEFAULT' ? ['--local-user', key] : []),
      ...['--armor', '--detach-sign', '--output', '-'],
    ];
    const { ok, out, err } = run(args, [bytes], passphrase && `${passphrase}\n`);
    if (ok && out.includes('-----BEGIN PGP SIGNATURE-----')) return out;
    return fail('gpg-failed', `${name} did not sign the release`, {
      file: place?.file,
      details: lastLines(err, 5),
      help: 'check the key with `gpg --list-secret-keys`, choose one with sign;keyname=ID, and put its passphrase into GPG_PASSPHRASE',
    });
  };
  const signatures = new Map<Buffer, Buffer>();
  return {
    sign: (bytes) => remembered(signatures, bytes, () => sign(bytes)),
    isFalse: (signature, bytes) =>
      /^\[GNUPG:\] (BADSIG|NODATA)/m.test(
        run(['--no-auto-key-retrieve', '--status-fd', '1', '--verify'], [signature, bytes]).out.toString(),
      ),
  };
}
