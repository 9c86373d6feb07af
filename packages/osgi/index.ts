export * from './capability';
export * from './clauses';
export * from './filter';
export * from './manifest';
export * from './range';
export * from './version';
