import { stepBatch } from '@nx-bnd/nx';

export default stepBatch('compile');
