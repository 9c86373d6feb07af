import { executorOf } from '@nx-bnd/nx';
import { baselineTask } from './work';

export default executorOf(baselineTask);
