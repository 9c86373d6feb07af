export * from './dry-run';
export * from './late-values';
export * from './exports';
export * from './macros';
export type * from './model';
export * from './path-entry';
export * from './project-index';
export * from './repository-setup';
export * from './wiring-requirements';
