export * from './certificates';
export * from './fixtures';
export * from './programs';
export * from './servers';
export * from './saved-forms';
export * from './indexes';
