import { error, info, warning, type Diagnostic, type Report } from '@nx-bnd/diagnostics';
import { isFile } from '@nx-bnd/files';
import type { JavacMessage, JavacReply } from '@nx-bnd/jvm';
import type { Project } from '@nx-bnd/project';

function helpFor(message: string, { conventions }: Project): string | undefined {
  if (message.startsWith('unmappable character')) return 'save the file as UTF-8, or set javac.encoding';
  if (!/^package \S+ does not exist/.test(message)) return undefined;
  return conventions.missingPackageHelp;
}

function toDiagnostic({ kind, text, file, line }: JavacMessage, project: Project): Diagnostic {
  const [message, ...details] = text.split(/\r?\n/);
  const particulars = {
    file: file !== undefined && isFile(file) ? file : project.file,
    line: file !== undefined && line > 0 ? line : undefined,
    details: details.map((it) => it.trim()),
  };
  if (kind === 'ERROR') return error('javac', message, { ...particulars, help: helpFor(message, project) });
  return kind.endsWith('WARNING') ? warning('javac', message, particulars) : info('javac', message, particulars);
}

export function reportReply({ ok, output, messages }: JavacReply, project: Project, report: Report): void {
  const diagnostics = messages.map((message) => toDiagnostic(message, project));
  const explains = diagnostics.some(({ severity }) => severity === 'error');
  // Such notes as "Recompile with -Xlint" would come with every build.
  for (const it of diagnostics) if (it.severity !== 'info') report(it);
  if (ok || explains) return;
  const [first = 'it gave no reason', ...details] = output.trim().split(/\r?\n/).filter(Boolean);
  report(
    error('javac', `javac failed: ${first.replace(/^error: /, '')}`, {
      file: project.file,
      details: details.slice(0, 20),
      help: 'check the javac.* keys and the annotation processors on the class path',
    }),
  );
}
