import { forgetSecrets } from '@nx-bnd/diagnostics';

// The daemon's worker runs one command after another, and each must end as it would in a new process. So what a module
// keeps is either checked against the disk at each use, or is announced here.

const forgetters = [forgetSecrets];
let isReusable = true;

export function forgetBetweenCommands(forget: () => void): void {
  forgetters.push(forget);
}

export function forgetLastCommand(): void {
  for (const forget of forgetters) forget();
}

/** For what cannot be forgotten, such as a user's module that has been loaded. */
export function makeThisTheLastCommand(): void {
  isReusable = false;
}

export function mayRunAnotherCommand(): boolean {
  return isReusable;
}
