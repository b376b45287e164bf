/** Whether a job could have this id, so that it is safe to ask any database for it. */
export const isJobId = (id: unknown): id is string => typeof id === 'string' && /^[\da-f-]{36}$/.test(id);
