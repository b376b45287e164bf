import { once } from 'node:events';

export interface Parent<Message> {
  /** Aborted by `child.stop()`. */
  readonly stopping: AbortSignal;
  /** Resolves at the same moment. */
  readonly stopped: Promise<unknown>;
  readonly report: (message: Message) => void;
}

/** The body of a file that `soak.spawn` starts. The process ends when `main` does, or when its parent is gone. */
export function runChild<Config, Message = unknown>(
  main: (config: Config, parent: Parent<Message>) => Promise<unknown>,
): void {
  const controller = new AbortController();
  let sent: Promise<unknown> = Promise.resolve();
  process.on('message', () => controller.abort());
  process.on('disconnect', () => process.exit(1));
  main(JSON.parse(process.env.SOAK_CONFIG ?? 'null') as Config, {
    stopping: controller.signal,
    stopped: once(controller.signal, 'abort'),
    report: (message) => void (sent = new Promise((resolve) => process.send?.(message, resolve))),
  }).then(
    () => sent.then(() => process.exit(0)),
    (error: unknown) => {
      console.error(error);
      process.exit(1);
    },
  );
}
