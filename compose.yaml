# The servers of `npm run test:all`, on the loopback ports that the specs use by default.
# UNTRIED: this file has never been run. The specs pass against the same servers installed from Debian 12.
services:
  postgres:
    image: postgres:15
    environment:
      POSTGRES_HOST_AUTH_METHOD: trust
    ports: ['127.0.0.1:5432:5432']
  mariadb:
    image: mariadb:10.11
    environment:
      MARIADB_ALLOW_EMPTY_ROOT_PASSWORD: '1'
    ports: ['127.0.0.1:3306:3306']
  redis:
    image: redis:7
    ports: ['127.0.0.1:6379:6379']
  rabbitmq:
    image: rabbitmq:3
    ports: ['127.0.0.1:5672:5672']
