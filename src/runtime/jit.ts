// Lambda bills the CPU time that the JIT takes, and a young environment may end before that has paid off.
// A policy is a factor on how often code must run before it is compiled. Bun 1.4.2 has none.

const YOUNG_CALLS = 100;

/** Code that calls other services is long and runs once in a call, so little of it is worth compiling early. */
const POLICIES = { callsOut: 32, computes: 4, grown: 1 };

/** For the end of init. Call the result after each invocation. */
export function paceJit(callsOut: boolean): () => void {
  let calls = 0;
  Bun.unsafe.setJITPolicy?.(callsOut ? POLICIES.callsOut : POLICIES.computes);
  return () => {
    if (++calls === YOUNG_CALLS) Bun.unsafe.setJITPolicy?.(POLICIES.grown);
  };
}
