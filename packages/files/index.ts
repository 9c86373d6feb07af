export * from './memo';
export * from './text';
export * from './walk';
export * from './write';
export * from './xml';
