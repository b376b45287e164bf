import type { INestApplication, NestApplicationOptions } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import type { NextFunction, Request, Response } from 'express';
import type { Flow } from 'typeorm-flowchart';
import { createConsole } from 'typeorm-flowchart/console';
import { getFlowToken } from 'typeorm-flowchart/nestjs';
import { AppModule } from './app.module';
import { describe, type Employee } from './entities';
import { Staff } from './staff';

type SignedIn = Request & { user?: Employee | null };

export async function createApp(options?: NestApplicationOptions): Promise<INestApplication> {
  const app = await NestFactory.create(AppModule, options);
  const staff = app.get(Staff);

  app.use(async (request: SignedIn, response: Response, next: NextFunction) => {
    request.user = await staff.identify(request.headers.authorization);
    if (request.user) next();
    else
      response.status(401).set('WWW-Authenticate', 'Basic realm="ann or bob"').send('Sign in as ann or bob.');
  });

  const ui = createConsole(app.get<Flow>(getFlowToken()), {
    basePath: '/flow',
    authenticate: (_request, raw) => (raw as SignedIn).user,
    describe,
  });
  app.use('/flow', ui.handler);
  return app;
}
