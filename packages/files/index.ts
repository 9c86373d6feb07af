export * from './file-url';
export * from './memo';
export * from './scratch';
export * from './text';
export * from './walk';
export * from './web-assembly';
export * from './write';
export * from './xml';
