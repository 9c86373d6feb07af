import { batchOf } from '@nx-bnd/nx';
import { rangesTask } from './work';

export default batchOf(rangesTask);
