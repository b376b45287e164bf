// Articles that an editor reviews in the console, as a NestJS application.
import { createApp } from './create-app';

async function main(): Promise<void> {
  const app = await createApp();
  app.enableShutdownHooks();
  await app.listen(process.env.PORT ?? 3000, '127.0.0.1');
  const url = await app.getUrl();
  console.log(`
Write and submit an article as ann:
  curl -u ann: ${url}/articles -d title=Hello -d text=World
  curl -u ann: ${url}/articles/1/submit -X POST
Then review it at ${url}/flow, as bob with any password.
`);
}

void main();
