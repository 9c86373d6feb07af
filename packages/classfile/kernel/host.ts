// The order is that of DAMAGE in ../kernel.ts.
export const enum Damage {
  NotAClass,
  CutShort,
  UnknownTag,
  WrongKind,
  DeclaresArray,
  NestsTooDeep,
  UnknownInstruction,
}

/** Throws, and so never returns. */
export declare function damaged(damage: Damage, first: u32, second: u32): void;
