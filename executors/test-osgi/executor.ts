import { stepExecutor } from '@nx-bnd/nx';

export default stepExecutor('test-osgi');
