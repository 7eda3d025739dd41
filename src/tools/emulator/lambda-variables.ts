// The variables that Lambda sets for a runtime.

import type { Variables } from "../../env/environment.js";

export interface LocalFunctionFacts {
  readonly name: string;
  readonly memoryMB: number;
  readonly taskRoot: string;
  readonly version?: string;
}

export function lambdaVariables({ name, memoryMB, taskRoot, version = "$LATEST" }: LocalFunctionFacts): Variables {
  return {
    _HANDLER: "bootstrap",
    AWS_REGION: "us-east-1",
    AWS_DEFAULT_REGION: "us-east-1",
    AWS_LAMBDA_FUNCTION_NAME: name,
    AWS_LAMBDA_FUNCTION_VERSION: version,
    AWS_LAMBDA_FUNCTION_MEMORY_SIZE: String(memoryMB),
    AWS_LAMBDA_INITIALIZATION_TYPE: "on-demand",
    AWS_LAMBDA_LOG_GROUP_NAME: `/aws/lambda/${name}`,
    AWS_LAMBDA_LOG_STREAM_NAME: `local/[${version}]`,
    LAMBDA_TASK_ROOT: taskRoot,
    LAMBDA_RUNTIME_DIR: "/var/runtime",
  };
}
