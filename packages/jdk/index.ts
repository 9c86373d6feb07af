export { findJdk, findJdkFor, requireJdk, requireJdkFor } from './find-jdk';
export { installedJdks } from './installed';
export { Jdk } from './jdk';
