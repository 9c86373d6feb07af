import { readFileSync } from 'node:fs';
import { isAbsolute, relative, sep } from 'node:path';
import type { Diagnostic, Severity } from './diagnostic';
import { redact } from './secrets';

export interface JsonDiagnostic {
  readonly severity: Severity;
  readonly code: string;
  readonly message: string;
  readonly file?: string;
  readonly line?: number;
  readonly help?: string;
  readonly details?: readonly string[];
}

/** A POSIX path from the root with no `.`, `..` or empty name. Such paths compare as text, which `relative` is far slower at. */
export function isPlainPath(path: string): boolean {
  return sep === '/' && path[0] === '/' && !/\/\.{0,2}(\/|$)/.test(path);
}

/** Relative to `root` with forward slashes, so that reports read alike on every machine. */
export function displayPath(file: string, root: string): string {
  if (!isAbsolute(file)) return file;
  if (isPlainPath(file) && file.startsWith(`${root}/`)) return file.slice(root.length + 1);
  return relative(root, file).split(sep).join('/') || '.';
}

export function toJson(diagnostic: Diagnostic, root: string): JsonDiagnostic {
  const { severity, code, message, file, line, help, details } = diagnostic;
  const clean = (text: string): string => redact(root.length > 1 ? text.replaceAll(root + sep, '') : text);
  return {
    severity,
    code,
    message: clean(message),
    file: file && redact(displayPath(file, root)),
    line,
    help: help && clean(help),
    details: details?.map(clean),
  };
}

const COLOURS: Readonly<Record<Severity, number>> = { error: 31, warning: 33, info: 36 };

/** The problem, the line that it stands on, and what to do. */
export function renderText(diagnostic: Diagnostic, root: string, colour = false): string {
  const { severity, code, message, file, line, help, details = [] } = toJson(diagnostic, root);
  const lines = [`: ${message}`, ...details.map((detail) => `  ${detail}`)];
  if (file !== undefined) lines.push(` --> ${file}${line === undefined ? '' : `:${line}`}`);
  const source = sourceLine(diagnostic);
  if (source) lines.push(`${line} | ${source}`);
  if (help !== undefined) lines.push(`  = ${help}`);
  const label = `${severity}[${code}]`;
  return (colour ? `\x1b[1;${COLOURS[severity]}m${label}\x1b[0m` : label) + printable(lines.join('\n'));
}

/** Names from JARs and servers must not steer the terminal. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

const LONGEST_EXCERPT = 200;
const MAY_HOLD_SECRET = /(password|passphrase|secret|token|authorization)\s*[=:>]|<value>/i;

function sourceLine({ file, line }: Diagnostic): string | undefined {
  if (file === undefined || line === undefined) return undefined;
  let text: string | undefined;
  try {
    text = readFileSync(file, 'utf8').split(/\r\n|\r|\n/)[line - 1];
  } catch {
    return undefined; // The message stands without its excerpt.
  }
  if (text === undefined || text.includes('\0') || MAY_HOLD_SECRET.test(text)) return undefined;
  const excerpt = redact(text.replace(/^\uFEFF/, '').trimEnd());
  return excerpt.length > LONGEST_EXCERPT ? `${excerpt.slice(0, LONGEST_EXCERPT)}…` : excerpt;
}

/** Prints to standard error, in colour on a terminal. */
export function printDiagnostics(diagnostics: readonly Diagnostic[], root: string): void {
  if (diagnostics.length === 0) return;
  const colour = process.stderr.isTTY && !process.env.NO_COLOR;
  process.stderr.write(diagnostics.map((diagnostic) => `${renderText(diagnostic, root, colour)}\n\n`).join(''));
}

/** A SARIF 2.1.0 log. */
export function renderSarif(diagnostics: readonly Diagnostic[], root: string): string {
  const problems = diagnostics.map((diagnostic) => toJson(diagnostic, root));
  const results = problems.map(({ severity, code, message, file, line, help, details = [] }) => ({
    ruleId: code,
    level: severity === 'info' ? 'note' : severity,
    // SARIF §3.11.6 reads square brackets as links.
    message: { text: [message, ...details, ...(help ? [help] : [])].join('\n').replace(/[[\]\\]/g, '\\$&') },
    locations: file === undefined ? [] : [{ physicalLocation: physicalLocation(file, line) }],
  }));
  const rules = [...new Set(problems.map(({ code }) => code))].map((id) => ({ id }));
  const runs = [{ tool: { driver: { name: 'nx-bnd', rules } }, results }];
  return `${JSON.stringify({ version: '2.1.0', runs }, null, 2)}\n`;
}

function physicalLocation(file: string, line: number | undefined): object {
  const uri = Buffer.from(file).toString().split('/').map(encodeURIComponent).join('/');
  return { artifactLocation: { uri }, region: line === undefined ? undefined : { startLine: line } };
}
