import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { error, redact, type Diagnostic, type Particulars, type Place } from '@nx-bnd/diagnostics';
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
import type { TestCase, TestNote } from '@nx-bnd/jvm';
import type { RecordedOutput } from '@nx-bnd/outputs';
import type { ProjectOutline } from '@nx-bnd/project';

const FRAME = /^\s*at (?:[^\s/]*\/)*([\p{L}\p{N}_$.]+)\.[^.(]+\(([^:()]+):(\d+)\)/u;
const FRAMEWORK_FRAME =
  /^\s*(at (\S*\/)?(org\.junit\.|junit\.|org\.opentest4j\.|org\.hamcrest\.|org\.apache\.felix\.framework\.|org\.eclipse\.osgi\.|(jdk\.internal|java\.lang|sun)\.reflect\.|java\.util\.(stream\.|ArrayList\.forEach|Spliterators|Iterator\.|Optional\.)|nxbnd\.tester\.)|\.\.\. \d+ more)/;
const SHOWN_LINES = 30;

export function hasFailed({ status }: TestCase): boolean {
  return status === 'failure' || status === 'error';
}

/** Where a failure is shown: at a line of the first group of source folders that its trace passes, or else at `file`. */
export interface Origin {
  readonly file: string;
  readonly sources: readonly (readonly string[])[];
}

/** The innermost frame that lies in the sources. One of the test's own class wins. */
function placeIn({ file, sources }: Origin, trace: readonly string[], testClass: string): Place {
  const frames = trace.map((line) => FRAME.exec(line)).filter((it) => it !== null);
  const outer = (name: string): string => name.split('$')[0];
  const [tests = [], ...others] = sources;
  // In a test bundle, tests and the code that they test may share their folders.
  const preferred = others.length > 0 ? frames.filter(([, name]) => outer(name) === outer(testClass)) : [];
  for (const folders of [tests, ...others])
    for (const [, className, fileName, number] of [...preferred, ...frames]) {
      const path = join(...className.split('.').slice(0, -1), fileName);
      const found = folders.map((folder) => join(folder, path)).find(isFile);
      if (found) return { file: found, line: Number(number) };
    }
  return { file };
}

/** The place of a stack trace, and its lines without those of JUnit and of reflection. */
export function traceIn(origin: Origin, { className, message = '', trace = '' }: TestCase | TestNote): Particulars {
  const lines = splitLines(trace);
  const firstFrame = lines.findIndex((line) => /^\s*at /.test(line));
  const frames = lines.slice(Math.max(0, firstFrame));
  const own = frames.filter((line) => line.trim() !== '' && !FRAMEWORK_FRAME.test(line)).map((line) => line.trim());
  const details = [...splitLines(message.trim()).slice(1), ...own].slice(0, SHOWN_LINES);
  return { ...placeIn(origin, lines, className), details };
}

export function describeFailure(test: TestCase, origin: Origin): Diagnostic {
  const { className, name, status, type, message = '' } = test;
  const [first] = splitLines(message.trim());
  const cause = [status === 'error' || first === '' ? type : '', first].filter(Boolean).join(': ');
  return error('test-failed', `${name === className ? name : `${className}.${name}`}: ${cause}`, traceIn(origin, test));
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

/** A folder of its own, since Nx restores each task's outputs whole. */
export function frameworkReportsOutput({ testReports, recordsFolder }: ProjectOutline): RecordedOutput {
  const record = join(recordsFolder, 'test-reports-osgi.outputs');
  return { kind: 'folder', path: `${testReports}-osgi`, record, setting: 'target-dir' };
}

/** One `TEST-class.xml` for each class, in the format of Ant and Surefire. */
export function writeReports(folder: string, cases: readonly TestCase[]): void {
  const suites = new Map<string, TestCase[]>();
  for (const test of cases) remembered(suites, test.className, () => []).push(test);
  mkdirSync(folder, { recursive: true });
  for (const [name, own] of suites) {
    const fileName = name.replace(/[^\p{L}\p{N}_$.-]/gu, '_').slice(-200);
    writeFileSync(join(folder, `TEST-${fileName}.xml`), writeXml(suiteElement(name, own)));
  }
}
