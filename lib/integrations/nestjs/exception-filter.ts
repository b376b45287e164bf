import { type ArgumentsHost, Catch, type ExceptionFilter } from '@nestjs/common';
import { problemOf } from '../http-problem';

/** What the responses of Express and Fastify have in common. */
interface Reply {
  readonly headersSent?: boolean;
  status(code: number): Reply;
  type(contentType: string): Reply;
  send(body: string): unknown;
  end?(): unknown;
}

/** Nest chooses a filter with `instanceof`. The errors that have no status are left to the application's filters. */
const ErrorWithStatus = Object.defineProperty(class extends Error {}, Symbol.hasInstance, {
  value: (error: unknown) => problemOf(error) !== undefined,
});

/**
 * Answers the library's errors with a status and `application/problem+json`. `FlowchartModule` registers it.
 *
 * @example
 * app.useGlobalFilters(new CatchEverything(), new FlowchartExceptionFilter()); // Nest asks the last one first
 */
@Catch(ErrorWithStatus)
export class FlowchartExceptionFilter implements ExceptionFilter {
  catch(error: unknown, host: ArgumentsHost): void {
    const problem = problemOf(error);
    if (!problem || host.getType() !== 'http') throw error;
    const reply = host.switchToHttp().getResponse<Reply>();
    if (reply.headersSent) reply.end?.();
    else reply.status(problem.status).type('application/problem+json').send(JSON.stringify(problem));
  }
}
