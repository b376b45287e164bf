import { type ArgumentsHost, Catch, type ExceptionFilter, Logger } from '@nestjs/common';
import { throwError } from 'rxjs';
import { type HttpProblem, problemOf } from '../http-problem';

/** What the responses of Express and Fastify have in common. */
interface Reply {
  readonly headersSent?: boolean;
  status(code: number): Reply;
  type(contentType: string): Reply;
  send(body: string): unknown;
  end?(): unknown;
}

/** A client of Socket.IO, or of `ws`, which alone has a `readyState`. */
interface Socket {
  readonly readyState?: number;
  emit(event: string, data: unknown): unknown;
  send(text: string): unknown;
}

const SOCKET_OPEN = 1;

const logger = new Logger('Flowchart');

/** Nest chooses a filter with `instanceof`. The errors that have no status are left to the application's filters. */
const ErrorWithStatus = Object.defineProperty(class extends Error {}, Symbol.hasInstance, {
  value: (error: unknown) => problemOf(error) !== undefined,
});

const fieldsOf = ({ status, title: _title, detail: _detail, ...fields }: HttpProblem): object => ({
  statusCode: status,
  ...fields,
});

/** Nest's own errors reach microservice and WebSocket clients as `{ status: 'error', message }`. */
const payloadOf = (problem: HttpProblem): object => ({
  status: 'error',
  message: problem.detail,
  ...fieldsOf(problem),
});

function answerHttp(reply: Reply, problem: HttpProblem): void {
  if (reply.headersSent) reply.end?.();
  else reply.status(problem.status).type('application/problem+json').send(JSON.stringify(problem));
}

function answerSocket(socket: Socket, data: object): void {
  if (socket.readyState === undefined) socket.emit('exception', data);
  else if (socket.readyState === SOCKET_OPEN) socket.send(JSON.stringify({ event: 'exception', data }));
}

/**
 * Answers the library's errors over HTTP, microservices, WebSockets and GraphQL. `FlowchartModule` registers it.
 *
 * @example
 * app.useGlobalFilters(new CatchEverything(), new FlowchartExceptionFilter()); // Nest asks the last one first
 */
@Catch(ErrorWithStatus)
export class FlowchartExceptionFilter implements ExceptionFilter {
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- As in Nest, so that a subclass may return anything.
  catch(error: unknown, host: ArgumentsHost): any {
    const problem = problemOf(error);
    if (!problem) throw error;
    switch (host.getType<string>()) {
      case 'http':
        return answerHttp(host.switchToHttp().getResponse(), problem);
      case 'ws':
        return answerSocket(host.switchToWs().getClient(), payloadOf(problem));
      case 'rpc':
        // An event has no caller to tell, and a filter cannot tell an event from a request.
        logger.warn(`${problem.code}: ${problem.detail}`);
        // A transport replies only to an observable that fails. If a filter throws, the caller gets nothing.
        return throwError(() => payloadOf(problem));
      case 'graphql':
        // GraphQL copies `extensions` from the error that a resolver throws.
        throw Object.assign(error as Error, { extensions: fieldsOf(problem) });
      default:
        throw error;
    }
  }
}
