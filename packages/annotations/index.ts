export { processAnnotations } from './process';
export type { AnnotatedClass, AnnotationInput, AnnotationResult } from './types';
