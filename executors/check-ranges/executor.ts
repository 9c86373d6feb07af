import { executorOf } from '@nx-bnd/nx';
import { rangesTask } from './work';

export default executorOf(rangesTask);
