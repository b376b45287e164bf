import type { DataSource } from 'typeorm';
import { connectFlowchart, type FlowOptions, type FlowServices, type Transition } from 'typeorm-flowchart';

class Mailer {
  send(): void {}
}

declare module 'typeorm-flowchart' {
  interface FlowServices {
    readonly mailer: Mailer;
  }
}

export const notify = ({ services }: Transition): void => services.mailer.send();

export async function checked(dataSource: DataSource): Promise<void> {
  await connectFlowchart<FlowServices>(dataSource, { services: { mailer: new Mailer(), other: 1 } });
  // @ts-expect-error a number is no mailer
  await connectFlowchart<FlowServices>(dataSource, { services: { mailer: 7 } });
  // @ts-expect-error the mailer is missing
  await connectFlowchart<FlowServices>(dataSource, { services: {} });
}

// @ts-expect-error a number is no mailer
export const wrong: FlowOptions<FlowServices> = { services: { mailer: 7 } };

export async function unchecked(dataSource: DataSource, options: FlowOptions<FlowServices>): Promise<void> {
  await connectFlowchart(dataSource, options);
  await connectFlowchart(dataSource, { services: { mailer: 'a stand-in' } });
  await connectFlowchart(dataSource, { services: new Mailer() });
}
