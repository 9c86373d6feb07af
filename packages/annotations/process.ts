import type { Report } from '@nx-bnd/diagnostics';
import type { AnnotationInput, AnnotationResult } from './types';

export function processAnnotations(_input: AnnotationInput, _report: Report): AnnotationResult {
  return { entries: new Map(), headers: new Map(), referred: new Map(), exports: [] };
}
