import { Injectable, Logger } from '@nestjs/common';

@Injectable()
export class Notifier {
  private readonly logger = new Logger(Notifier.name);

  announce({ title }: { title: string }): void {
    this.logger.log(`Published: ${title}`);
  }
}
