import { Injectable, type OnModuleInit } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import type { Repository } from 'typeorm';
import { Employee } from './entities';

@Injectable()
export class Staff implements OnModuleInit {
  constructor(@InjectRepository(Employee) private readonly employees: Repository<Employee>) {}

  async onModuleInit(): Promise<void> {
    await this.employees.insert([
      { name: 'ann', team: 'writers' },
      { name: 'bob', team: 'editors' },
    ]);
  }

  /** A stand-in for the application's login: it believes the name in a Basic header, and checks no password. */
  async identify(authorization: string | null | undefined): Promise<Employee | null> {
    const [name] = Buffer.from(authorization?.replace(/^Basic /i, '') ?? '', 'base64')
      .toString()
      .split(':');
    return name ? await this.employees.findOneBy({ name }) : null;
  }
}
