import { stepExecutor } from '@nx-bnd/nx';

export default stepExecutor('bundle');
