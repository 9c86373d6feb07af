export { findJdk, requireJdk } from './find-jdk';
export { Jdk } from './jdk';
