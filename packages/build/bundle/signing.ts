import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { jarBytes } from '@nx-bnd/archive';
import { fail, registerSecret } from '@nx-bnd/diagnostics';
import { isFile, Scratch, writeAtomically } from '@nx-bnd/files';
import {
  evaluate,
  resolvePath,
  type Input,
  type Instructions,
  type PlacedClause,
  type Settings,
} from '@nx-bnd/instructions';
import { requireJdk } from '@nx-bnd/jdk';
import { lastLines, runJava } from '@nx-bnd/jvm';
import { dryScope, leniently, projectScope, type Project } from '@nx-bnd/project';
import type { StepRun } from '../steps/step';
import type { Jar } from './make-jars';

/** One alias of `-sign`, with its own attributes over those of bnd's signer plugin. Their names are in lower case. */
interface Signature extends PlacedClause {
  readonly keystore?: string;
}

const SIGNER_PLUGIN = 'aQute.bnd.signing.JartoolSigner';
const OLDER_NAMES: Readonly<Record<string, string>> = { password: 'storepass', 'sign-password': 'keypass' };
const PASSWORDS = ['storepass', 'keypass'];
const OPTIONS = ['storetype', 'sigfile', 'digestalg', 'sigalg', 'tsa', 'tsacert', 'tsapolicyid'];

function isSigned(instructions: Instructions | undefined): boolean {
  return instructions !== undefined && (instructions.definitions.has('-sign') || isSigned(instructions.parent));
}

function signaturesOf(settings: Settings, { bndWorkspace }: Project): Signature[] {
  const aliases = settings.clauses('-sign').filter(({ name }) => name !== 'false');
  const plugin = aliases.length > 0 && settings.merged('-plugin').findLast(({ name }) => name === SIGNER_PLUGIN);
  return aliases.map((alias) => {
    const params = new Map<string, string>();
    for (const [written, value] of [...(plugin ? plugin.params : []), ...alias.params]) {
      const key = written.toLowerCase().replace(/:$/, '');
      if (value !== '') params.set(Object.hasOwn(OLDER_NAMES, key) ? OLDER_NAMES[key] : key, value);
    }
    for (const key of PASSWORDS) registerSecret(params.get(key) ?? '');
    const named = params.get('keystore');
    if (named === undefined || named === 'NONE') return { ...alias, params };
    const places = [settings.base, bndWorkspace ?? settings.base].map((base) => resolvePath(base, named));
    return { ...alias, params, keystore: places.find(isFile) ?? places[0] };
  });
}

/** The keystores and what else `-sign` reads. A password is no input: it changes no byte, and must reach no cache. */
export function signingInputs(project: Project): Input[] {
  const inputs: Input[] = [];
  for (const { instructions } of project.bundles.filter((it) => isSigned(it.instructions)))
    leniently(() => {
      const read: Input[] = [];
      const settings = evaluate(instructions, { scope: dryScope(), track: (it) => read.push(it) }, () => undefined);
      settings.get('-sign');
      // What `-plugin` reads besides is mostly the logins of repositories.
      const ofInstruction = read.splice(0);
      const signatures = signaturesOf(settings, project);
      const passwords = signatures.flatMap(({ params }) => PASSWORDS.flatMap((key) => params.get(key) ?? []));
      inputs.push(
        ...ofInstruction.filter((it) => it.kind !== 'env' || !passwords.includes(process.env[it.name] ?? '')),
        ...signatures.flatMap(({ keystore }): Input[] => (keystore ? [{ kind: 'file', path: keystore }] : [])),
      );
    });
  return inputs;
}

async function sign(file: string, { name, params, keystore, place }: Signature, cwd: string): Promise<void> {
  // No line is given, for it would be shown, and may hold a password.
  const refuse = (cause: string, help: string, details?: string[]): never =>
    fail('sign-failed', `the bundle cannot be signed as ${name}: ${cause}`, { file: place?.file, details, help });
  if (name.startsWith('-')) refuse('that is no alias', 'name a key of the keystore');
  if (keystore && !isFile(keystore)) refuse(`there is no keystore ${keystore}`, 'correct `keystore`');
  const storepass =
    params.get('storepass') ??
    refuse('the keystore has no password', 'add storepass="${env;NAME}" to -sign, and set that variable');
  const store = keystore ?? params.get('keystore');
  // Without a password for the key, jarsigner might ask for one and wait. A token takes none.
  const isToken = params.get('storetype')?.toUpperCase() === 'PKCS11';
  const { status, output } = await runJava({
    jdk: requireJdk('sign a bundle'),
    tool: 'jarsigner',
    options: ['-XX:TieredStopAtLevel=1'],
    args: [
      ...(store ? ['-keystore', store] : []),
      ...['-storepass:env', 'NX_BND_STOREPASS', ...(isToken ? [] : ['-keypass:env', 'NX_BND_KEYPASS'])],
      ...OPTIONS.flatMap((key) => (params.has(key) ? [`-${key}`, params.get(key)!] : [])),
      ...[file, name],
    ],
    env: { NX_BND_STOREPASS: storepass, NX_BND_KEYPASS: params.get('keypass') ?? storepass },
    cwd,
  });
  if (status !== 0)
    refuse('jarsigner failed', 'check the alias and the passwords with `keytool -list`', lastLines(output, 5));
}

/** The JAR as `-sign` wants it. It is signed aside, so that an unsigned one never lies in its place. */
export async function signed(jar: Jar, { task: { project }, report }: StepRun): Promise<Jar> {
  const { instructions } = project.bundles.find(({ path }) => path === jar.path)!;
  if (!isSigned(instructions)) return jar;
  const settings = evaluate(instructions, { scope: projectScope() }, report);
  const signatures = signaturesOf(settings, project);
  if (signatures.length === 0) return jar;
  const scratch = new Scratch();
  try {
    const file = join(scratch.folder(), 'bundle.jar');
    writeAtomically(file, jarBytes(jar.entries, jar.bundle?.jarOptions));
    for (const signature of signatures) await sign(file, signature, settings.base);
    const bytes = readFileSync(file);
    return { ...jar, write: async () => writeAtomically(jar.path, bytes) };
  } finally {
    scratch.remove();
  }
}
