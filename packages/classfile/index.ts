export type { Annotation, ElementValue } from './annotation';
export { ClassFile, parseClass, type InnerClass } from './class-file';
export type { Constant, Cursor } from './constant-pool';
export type { ClassOrigin } from './kernel';
export { ACCESS, Declaration, Member } from './member';
export * from './names';
export { findMentions, typesInSignature, type Mention } from './mentions';
export { scanClass, type ClassSummary, type ClassTraits } from './references';
export { packageOfLoaded } from './reflection';
