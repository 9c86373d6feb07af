export * from './certificates';
export * from './fixtures';
export * from './programs';
export * from './servers';
