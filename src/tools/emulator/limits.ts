// Lambda's quotas, in bytes.

export const MAX_EVENT = 6_291_456;
export const MAX_ASYNC_EVENT = 1_048_576;
export const MAX_RESPONSE = 6_291_556;
export const MAX_STREAM = 209_715_200;
/** On Managed Instances. */
export const MAX_ERROR = 1_048_576;
