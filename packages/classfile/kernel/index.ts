// The loops over the bytes of a class. ../kernel.ts is their only caller.
export { instructionLengths } from './code';
export { identify, identities, layOut } from './outline';
export { offsets, reserve } from './pool';
export { nameAt, scan } from './references';
