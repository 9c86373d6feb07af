export * from './diagnostic';
export * from './failure';
export * from './nearest';
export * from './render';
export * from './secrets';
