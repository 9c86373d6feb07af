import { stepBatch } from '@nx-bnd/nx';

export default stepBatch('test-osgi');
