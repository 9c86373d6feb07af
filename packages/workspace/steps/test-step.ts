import type { StepResult, StepRun } from './step';
export async function testStep(_run: StepRun): Promise<StepResult> {
  return { text: '' };
}
