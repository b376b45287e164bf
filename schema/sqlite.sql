-- Written by "npm run update:schema".

CREATE TABLE "flowchart_history" (
  "id" integer PRIMARY KEY AUTOINCREMENT NOT NULL,
  "subjectType" varchar(128) NOT NULL,
  "subjectId" varchar(255) NOT NULL,
  "chart" varchar(128) NOT NULL,
  "action" varchar(128),
  "fromState" varchar(255),
  "toState" varchar(128) NOT NULL,
  "byType" varchar(255),
  "byId" varchar(255),
  "byValue" text,
  "note" text,
  "input" text,
  "at" bigint NOT NULL,
  "removedAt" bigint
);
CREATE INDEX "IDX_bd1bb090ba0b48f12b25e07127" ON "flowchart_history" ("subjectType", "subjectId");

CREATE TABLE "flowchart_work" (
  "id" varchar(36) PRIMARY KEY NOT NULL,
  "subjectType" varchar(128) NOT NULL,
  "subjectId" varchar(255) NOT NULL,
  "position" integer NOT NULL,
  "delegate" varchar(128) NOT NULL,
  "status" varchar(16) NOT NULL,
  "ownerType" varchar(128),
  "ownerId" varchar(255),
  "group" varchar(255),
  "priority" integer NOT NULL,
  "queue" varchar(36),
  "sortKey" varchar(128),
  "hiddenFrom" text,
  "openedAt" bigint NOT NULL,
  "goalAt" bigint,
  "deadlineAt" bigint,
  "goalAlarmAt" bigint,
  "deadlineAlarmAt" bigint,
  "pausedAt" bigint,
  "pausedFor" bigint NOT NULL,
  "finishedAt" bigint,
  "handledIn" bigint,
  "note" text,
  "removedAt" bigint,
  "revision" integer NOT NULL,
  "completedByType" varchar(255),
  "completedById" varchar(255),
  "details" text,
  "tenant" varchar(255)
);
CREATE UNIQUE INDEX "IDX_a5a20b39c3a2b75566d6ef991c" ON "flowchart_work" ("subjectType", "subjectId", "position");
CREATE INDEX "IDX_a96442617c833926b66fa2a675" ON "flowchart_work" ("subjectType", "subjectId", "finishedAt");
CREATE INDEX "IDX_1cdf6b766f278655a9db2fb64f" ON "flowchart_work" ("queue", "sortKey");
CREATE INDEX "IDX_557c8b53a0a1c74ebdd21c0ad2" ON "flowchart_work" ("queue", "openedAt", "id");
CREATE INDEX "IDX_2874d83e402e8da15888e70325" ON "flowchart_work" ("queue", "deadlineAt", "id");
CREATE INDEX "IDX_09a3d35517d1cb28bf4d991230" ON "flowchart_work" ("group", "sortKey");
CREATE INDEX "IDX_405ddebadba49487ef8dc4da44" ON "flowchart_work" ("sortKey");
CREATE INDEX "IDX_f801d60b765999a456f0963636" ON "flowchart_work" ("finishedAt", "id");
CREATE INDEX "IDX_96566f633abde8c7aca3c45533" ON "flowchart_work" ("tenant", "sortKey", "finishedAt") WHERE "tenant" IS NOT NULL;

CREATE TABLE "flowchart_assignment" (
  "workId" varchar(36) NOT NULL,
  "position" integer NOT NULL,
  "toType" varchar(128),
  "toId" varchar(255),
  "byType" varchar(128),
  "byId" varchar(255),
  "note" text,
  "loan" varchar(16),
  "at" bigint NOT NULL,
  PRIMARY KEY ("workId", "position")
);

CREATE TABLE "flowchart_rotation" (
  "id" varchar(36) PRIMARY KEY NOT NULL,
  "served" text
);

CREATE TABLE "flowchart_job" (
  "id" varchar(36) PRIMARY KEY NOT NULL,
  "kind" varchar(16) NOT NULL,
  "route" varchar(36) NOT NULL,
  "name" varchar(128) NOT NULL,
  "subjectType" varchar(128),
  "subjectId" varchar(255),
  "tag" varchar(255),
  "status" varchar(16) NOT NULL,
  "runAt" bigint NOT NULL,
  "wakeAt" bigint,
  "lease" varchar(36),
  "attempts" integer NOT NULL,
  "payload" text,
  "detail" text,
  "createdAt" bigint NOT NULL,
  "finishedAt" bigint,
  "tenant" varchar(255)
);
CREATE INDEX "IDX_f59dc8433c64a8068da76564a7" ON "flowchart_job" ("wakeAt", "id");
CREATE INDEX "IDX_4dba20cc3cfc3d07e980dce677" ON "flowchart_job" ("subjectType", "subjectId", "tag");
CREATE INDEX "IDX_1de48446907e24a825333b0f87" ON "flowchart_job" ("status", "id");
CREATE INDEX "IDX_0f4c414632cb282cb6fb6a2d2c" ON "flowchart_job" ("tenant", "id") WHERE "tenant" IS NOT NULL;

CREATE TABLE "flowchart_run" (
  "id" varchar(36) PRIMARY KEY NOT NULL,
  "operation" varchar(128) NOT NULL,
  "version" integer NOT NULL,
  "origin" varchar(16) NOT NULL,
  "key" varchar(255),
  "status" varchar(16) NOT NULL,
  "revision" integer NOT NULL,
  "steps" integer NOT NULL,
  "state" text NOT NULL,
  "mail" text,
  "createdAt" bigint NOT NULL,
  "updatedAt" bigint NOT NULL,
  "endedAt" bigint,
  "tenant" varchar(255)
);
CREATE UNIQUE INDEX "IDX_726d4a6acd7229d9970c8e5836" ON "flowchart_run" ("key", "operation");
CREATE INDEX "IDX_a3e6c3d66f7c06514d6e2aa1b9" ON "flowchart_run" ("status", "id");
CREATE INDEX "IDX_ed8bd71adcf87b1357b5d0f4cf" ON "flowchart_run" ("operation", "id");
CREATE INDEX "IDX_95a47d5cd209b9eac45d59086a" ON "flowchart_run" ("tenant", "id") WHERE "tenant" IS NOT NULL;

CREATE TABLE "flowchart_run_step" (
  "runId" varchar(36) NOT NULL,
  "number" integer NOT NULL,
  "step" varchar(128) NOT NULL,
  "kind" varchar(16) NOT NULL,
  "status" varchar(16) NOT NULL,
  "startedAt" bigint NOT NULL,
  "endedAt" bigint NOT NULL,
  "detail" text NOT NULL,
  PRIMARY KEY ("runId", "number")
);

CREATE TABLE "flowchart_run_value" (
  "runId" varchar(36) NOT NULL,
  "id" varchar(36) NOT NULL,
  "value" text NOT NULL,
  PRIMARY KEY ("runId", "id")
);

CREATE TABLE "flowchart_schedule" (
  "id" varchar(36) PRIMARY KEY NOT NULL,
  "key" varchar(255) NOT NULL,
  "operation" varchar(128) NOT NULL,
  "cron" varchar(255) NOT NULL,
  "zone" varchar(128) NOT NULL,
  "input" text NOT NULL,
  "nextAt" bigint NOT NULL,
  "jobId" varchar(36) NOT NULL,
  "tenant" varchar(255)
);

CREATE TABLE "flowchart_definition" (
  "name" varchar(128) NOT NULL,
  "version" integer NOT NULL,
  "source" text NOT NULL,
  "createdAt" bigint NOT NULL,
  PRIMARY KEY ("name", "version")
);

CREATE TABLE "flowchart_stay" (
  "id" varchar(36) PRIMARY KEY NOT NULL,
  "subjectType" varchar(128) NOT NULL,
  "subjectId" varchar(255) NOT NULL,
  "stays" text NOT NULL
);

CREATE TABLE "flowchart_request" (
  "id" varchar(128) PRIMARY KEY NOT NULL,
  "fingerprint" varchar(128) NOT NULL,
  "outcome" text,
  "createdAt" bigint NOT NULL
);
CREATE INDEX "IDX_1761be8214c06810d6f9f7e65c" ON "flowchart_request" ("createdAt");
