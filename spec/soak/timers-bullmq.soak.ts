import { privateRedis } from '../jobs/private-redis';
import type { Scenario } from './harness/soak';
import { runTimers } from './timers/run-timers';

export const scenario: Scenario = {
  on: ['postgres'],
  async run(soak) {
    const redis = await privateRedis();
    soak.defer(() => redis.kill());
    return await runTimers(soak, redis);
  },
};
