// Changes what differs in an existing function, in an order that keeps it serving where there is one.

import { UpdateFunctionCodeCommand } from "@aws-sdk/client-lambda";
import { ifExists, isTooLarge } from "./aws.js";
import type { Code } from "./code.js";
import {
  type Change,
  combined,
  hostChange,
  namedChange,
  OFF_THE_RUNTIME,
  removedVariables,
  updater,
} from "./configuration.js";
import type { Deployment, Step } from "./deployment.js";
import { applyAndWait, type Current, failureOf, settled } from "./function-state.js";
import { hostOf, type Order, orderOfChange } from "./host.js";

export interface CodePlan {
  /** Uploads, which can take minutes and change nothing yet. */
  readonly staging: Step[];
  readonly steps: Step[];
  readonly replacesCode: boolean;
}

/** The parts of a change of host, before they are put in order. */
interface Parts {
  readonly named: Change;
  readonly host: Change;
  readonly code: Step;
  readonly set: (change: Change) => Step[];
  readonly warnOfGap: () => void;
}

export function planUpdate(deployment: Deployment, code: Code, current: Current): CodePlan {
  const { wanted, progress } = deployment;
  const { upload, architecture } = code;
  const update = updater(deployment, current);
  const set = (change: Change): Step[] => update("Set", change);
  const [named, host] = [namedChange(deployment, current), hostChange(deployment, code.host, current)];
  const removals = update("Remove", removedVariables(deployment, current));
  const keepsArchitecture = (current.Architectures?.[0] ?? "x86_64") === architecture;
  // After a failed update, the hash may be that of code that never ran.
  if (current.CodeSha256 === upload.sha256 && keepsArchitecture && !failureOf(current))
    return { staging: [], steps: [...set(combined(host, named)), ...removals], replacesCode: false };

  const replace = codeStep(deployment, code, current);
  if (host.what.length === 0)
    return { staging: upload.steps(false), steps: [...set(named), replace, ...removals], replacesCode: true };

  const warnOfGap = (): void => {
    if (!wanted.alias)
      progress.warn(
        `${wanted.name} changes its runtime, and may fail for the seconds between two updates. Serve live traffic from an --alias`,
      );
  };
  const { first, hasGap } = orderOfChange(hostOf(current), code.host.kind, code.unzippedBytes, keepsArchitecture);
  if (hasGap) warnOfGap();
  const steps = ORDERS[first]({ named, host, code: replace, set, warnOfGap });
  return { staging: upload.steps(hasGap), steps: [...steps, ...removals], replacesCode: true };
}

const ORDERS: Record<Order["first"], (parts: Parts) => Step[]> = {
  host: hostFirst,
  code: codeFirst,
  architecture: ({ named, host, code, set }) => [
    ...set(named),
    code,
    ...set(host).map((step) => ({ ...step, isUrgent: true })),
  ],
  "leave the runtime": (parts) => ORDERS.architecture({ ...parts, named: combined(OFF_THE_RUNTIME, parts.named) }),
};

/**
 * Normally: settings and host together, then code. Only Lambda knows whether the old code fits beside a new layer.
 * If it says no: settings, code, host.
 */
function hostFirst({ named, host, code, set, warnOfGap }: Parts): Step[] {
  const [both, hostAlone] = [...set(combined(host, named)), ...set(host)] as [Step, Step];
  let isPutOff = false;
  const tryBoth = (): Promise<unknown> =>
    both.run().catch((error: unknown) => {
      if (!isTooLarge(error)) throw error;
      isPutOff = true;
      warnOfGap();
    });
  const isNeeded = (): boolean => isPutOff;
  return [
    { ...both, run: tryBoth, isNeeded: () => !isPutOff },
    ...set(named).map((step) => ({ ...step, isNeeded })),
    code,
    { ...hostAlone, isNeeded, isUrgent: true },
  ];
}

/** Normally: settings, code, host. If Lambda says that the new code does not fit beside the old layer: settings, host, code. */
function codeFirst({ named, host, code, set, warnOfGap }: Parts): Step[] {
  const [hostAlone] = set(host) as [Step];
  let isBroughtForward = false;
  const tryCode = (): Promise<unknown> =>
    code.run().catch((error: unknown) => {
      if (!isTooLarge(error)) throw error;
      isBroughtForward = true;
      warnOfGap();
    });
  const isNeeded = (): boolean => isBroughtForward;
  const otherwise = (): boolean => !isBroughtForward;
  return [
    ...set(named),
    { ...code, run: tryCode, isNeeded: otherwise },
    { ...hostAlone, isNeeded },
    { ...code, isNeeded },
    { ...hostAlone, isNeeded: otherwise },
  ];
}

function codeStep(deployment: Deployment, { upload, architecture }: Code, { SourceKMSKeyArn }: Current): Step {
  const { wanted, lambda } = deployment;
  const input = { FunctionName: wanted.name, Architectures: [architecture], SourceKMSKeyArn };
  const send = (): Promise<unknown> =>
    upload.send((source) => lambda.send(new UpdateFunctionCodeCommand({ ...input, ...source })));
  return {
    description: `Update the code of ${wanted.name} (${architecture}, ${upload.size})`,
    run: () => applyAndWait(deployment, send),
    tookEffect: () => hasCode(deployment, upload.sha256),
  };
}

export async function hasCode(deployment: Deployment, sha256: string): Promise<boolean> {
  const now = await ifExists(settled(deployment));
  return now?.CodeSha256 === sha256 && !failureOf(now);
}
