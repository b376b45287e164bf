import { Inject } from '@nestjs/common';

/**
 * The token of a data source's flow.
 *
 * @example
 * const flow = app.get<Flow>(getFlowToken());
 */
export function getFlowToken(dataSource = 'default'): string {
  return `typeorm-flowchart:${dataSource}`;
}

/**
 * @example
 * constructor(\@InjectFlow() private readonly flow: Flow) {}
 */
/** Injects the `Flow` of the default data source, or of the one with this name. */
export function InjectFlow(dataSource?: string): PropertyDecorator & ParameterDecorator {
  return Inject(getFlowToken(dataSource));
}
