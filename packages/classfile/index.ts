export type { Annotation, ElementValue } from './annotation';
export { ClassFile, parseClass, type InnerClass } from './class-file';
export type { ClassOrigin, Constant, Cursor } from './constant-pool';
export { ACCESS, Declaration, Member } from './member';
export * from './names';
export { findMentions, typesInSignature, type Mention } from './mentions';
export { ReferenceScanner, type ClassSummary } from './references';
export { packageOfLoaded } from './reflection';
