import { batchOf } from '@nx-bnd/nx';
import { baselineTask } from './work';

export default batchOf(baselineTask);
