import { remembered } from '@nx-bnd/files';

/** JVMS §4.4.7: NUL takes two bytes, and each half of a surrogate pair three. */
export function decodeModifiedUtf8(bytes: Buffer, start: number, end: number): string {
  const standard = bytes.toString(undefined, start, end);
  if (!standard.includes('\ufffd')) return standard;
  let text = '';
  for (let at = start; at < end;) {
    const lead = bytes[at++];
    if (lead < 0x80) text += String.fromCharCode(lead);
    else if (lead < 0xe0) text += String.fromCharCode(((lead & 0x1f) << 6) | (bytes[at++] & 0x3f));
    else text += String.fromCharCode(((lead & 0x0f) << 12) | ((bytes[at++] & 0x3f) << 6) | (bytes[at++] & 0x3f));
  }
  return text;
}

/** `java/util/Map$Entry` → `java.util.Map$Entry`. */
export function dotted(internalName: string): string {
  return internalName.replaceAll('/', '.');
}

export function slashed(binaryName: string): string {
  return binaryName.replaceAll('.', '/');
}

/** The name that bnd gives the unnamed package. */
export const DEFAULT_PACKAGE = '.';

/** The dotted package of an internal name or of a path in a JAR. */
export function packageOf(internalName: string): string {
  const slash = internalName.lastIndexOf('/');
  return slash < 0 ? DEFAULT_PACKAGE : dotted(internalName.slice(0, slash));
}

/** A method descriptor (JVMS §4.3.3) as field descriptors. */
export function splitDescriptor(descriptor: string): { parameters: string[]; result: string } {
  const parameters: string[] = [];
  let at = 1;
  while (at < descriptor.length && descriptor[at] !== ')') {
    const start = at;
    while (descriptor[at] === '[') at++;
    at = descriptor[at] === 'L' ? descriptor.indexOf(';', at) + 1 || descriptor.length : at + 1;
    parameters.push(descriptor.slice(start, at));
  }
  return { parameters, result: descriptor.slice(at + 1) };
}

const PRIMITIVES: Readonly<Record<string, string>> = {
  B: 'byte',
  C: 'char',
  D: 'double',
  F: 'float',
  I: 'int',
  J: 'long',
  S: 'short',
  Z: 'boolean',
  V: 'void',
};

/** A field descriptor as Java writes it: `[Ljava/lang/String;` → `java.lang.String[]`. */
export function typeName(descriptor: string): string {
  const element = descriptor.replace(/^\[+/, '');
  const name = element.length === 1 ? (PRIMITIVES[element] ?? element) : dotted(element.slice(1, -1));
  return name + '[]'.repeat(descriptor.length - element.length);
}

const parameterLabels = new Map<string, string>();

/** For messages: `total(Currency, int)`, or a field's name. */
export function memberLabel({ name, descriptor }: { name: string; descriptor: string }): string {
  if (!descriptor.startsWith('(')) return name;
  const parameters = descriptor.slice(0, descriptor.indexOf(')'));
  const simple = (parameter: string): string => typeName(parameter.replace(/L.*\//, 'L'));
  const label = remembered(parameterLabels, parameters, () =>
    splitDescriptor(descriptor).parameters.map(simple).join(', '),
  );
  return `${name}(${label})`;
}
