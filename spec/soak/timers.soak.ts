import type { Scenario } from './harness/soak';
import { runTimers } from './timers/run-timers';

export const scenario: Scenario = {
  on: ['postgres', 'mariadb', 'sqlite'],
  shortOn: ['mariadb'],
  run: (soak) => runTimers(soak),
};
