import { readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { error, redact, type Diagnostic, type Place } from '@nx-bnd/diagnostics';
import {
  isFile,
  isFolder,
  listFiles,
  remembered,
  resolveLinks,
  splitLines,
  writeXml,
  type XmlNode,
} from '@nx-bnd/files';
import type { TestCase } from '@nx-bnd/jvm';
import { replaceFolder, type RecordedOutput } from '@nx-bnd/outputs';
import type { Project, ProjectOutline } from '@nx-bnd/project';

const FRAME = /^\s*at (?:[^\s/]*\/)*([\p{L}\p{N}_$.]+)\.[^.(]+\(([^:()]+):(\d+)\)/u;
const FRAMEWORK_FRAME =
  /^\s*(at (\S*\/)?(org\.junit\.|junit\.|org\.opentest4j\.|org\.hamcrest\.|(jdk\.internal|java\.lang|sun)\.reflect\.|java\.util\.(stream\.|ArrayList\.forEach|Spliterators|Iterator\.|Optional\.)|TestRunner\.)|\.\.\. \d+ more)/;
const SHOWN_LINES = 30;

export function hasFailed({ status }: TestCase): boolean {
  return status === 'failure' || status === 'error';
}

/** The innermost frame that lies in the project's tests. */
function placeIn(project: Project, trace: readonly string[]): Place {
  for (const line of trace) {
    const [, className, fileName, number] = FRAME.exec(line) ?? [];
    if (className === undefined) continue;
    const path = join(...className.split('.').slice(0, -1), fileName);
    const file = project.test.sources.map((folder) => join(folder, path)).find(isFile);
    if (file) return { file, line: Number(number) };
  }
  return { file: project.file };
}

export function describeFailure(
  { className, name, status, type, message = '', trace = '' }: TestCase,
  project: Project,
): Diagnostic {
  const lines = splitLines(trace);
  const [first, ...rest] = splitLines(message.trim());
  const frames = lines.slice(
    Math.max(
      0,
      lines.findIndex((line) => /^\s*at /.test(line)),
    ),
  );
  const cause = [status === 'error' || first === '' ? type : '', first].filter(Boolean).join(': ');
  const own = frames.filter((line) => line.trim() !== '' && !FRAMEWORK_FRAME.test(line)).map((line) => line.trim());
  return error('test-failed', `${name === className ? name : `${className}.${name}`}: ${cause}`, {
    ...placeIn(project, lines),
    details: [...rest, ...own].slice(0, SHOWN_LINES),
  });
}

const seconds = (millis: number): string => (millis / 1000).toFixed(3);

function caseElement({ status, className, name, millis, type, message, trace }: TestCase): XmlNode {
  const attributes = { message: message && redact(message), type: status === 'skipped' ? undefined : type };
  const text = status === 'skipped' ? undefined : trace && redact(trace);
  return {
    name: 'testcase',
    attributes: { name, classname: className, time: seconds(millis) },
    children: status === 'passed' ? [] : [{ name: status, attributes, text }],
  };
}

function suiteElement(name: string, cases: readonly TestCase[]): XmlNode {
  const count = (status: TestCase['status']): string => String(cases.filter((it) => it.status === status).length);
  const totals = {
    tests: String(cases.length),
    failures: count('failure'),
    errors: count('error'),
    skipped: count('skipped'),
  };
  const time = seconds(cases.reduce((sum, { millis }) => sum + millis, 0));
  return { name: 'testsuite', attributes: { name, ...totals, time }, children: cases.map(caseElement) };
}

const REPORT_NAME = /^TEST-[^/]*\.xml$/;

export function reportsOutput({ testReports, recordsFolder, outputFolder }: ProjectOutline): RecordedOutput {
  return {
    kind: 'folder',
    path: testReports,
    record: join(recordsFolder, 'test-reports.outputs'),
    setting: 'target-dir',
    leftovers: (files) => new Map(files.filter(isReport).map((file) => [file, 'replaceable'])),
    // Release 0.1.0 replaced this folder whole each time that it compiled the tests, and kept no list.
    madeEarlier: () =>
      isFolder(testReports) && isFirstReleaseStamp(join(outputFolder, 'nx-bnd', 'test-classes.stamp'))
        ? listFiles(testReports)
            .filter((path) => REPORT_NAME.test(path))
            .map((path) => join(resolveLinks(testReports), path))
            .filter(isReport)
        : [],
  };
}

function isReport(file: string): boolean {
  return REPORT_NAME.test(basename(file)) && readFileSync(file, 'latin1').includes('<testsuite');
}

function isFirstReleaseStamp(file: string): boolean {
  return isFile(file) && readFileSync(file, 'latin1').startsWith('{"version":1,');
}

/** One `TEST-class.xml` for each class, in the format of Ant and Surefire, and none from an earlier run. */
export async function writeReports(output: RecordedOutput, cases: readonly TestCase[]): Promise<void> {
  const suites = new Map<string, TestCase[]>();
  for (const test of cases) remembered(suites, test.className, () => []).push(test);
  await replaceFolder(output, (staging) => {
    for (const [name, own] of suites) {
      const fileName = name.replace(/[^\p{L}\p{N}_$.-]/gu, '_').slice(-200);
      writeFileSync(join(staging, `TEST-${fileName}.xml`), writeXml(suiteElement(name, own)));
    }
    return true;
  });
}
