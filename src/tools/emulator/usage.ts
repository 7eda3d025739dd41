import { readdirSync, readFileSync } from "node:fs";
import { attempt } from "../../runtime/errors.js";

/** A process's resident memory in megabytes, at its peak or now. It throws where there is no /proc. */
export function residentMB(pid: number, when: "peak" | "now"): number {
  const field = when === "peak" ? /VmHWM:\s*(\d+)/ : /VmRSS:\s*(\d+)/;
  return Number(field.exec(readFileSync(`/proc/${pid}/status`, "latin1"))?.[1]) / 1024;
}

/** The sum over a process and its descendants, since a runtime may be the child of a shell. */
export function peakOfFamilyMB(pid: number): number {
  const children = attempt(() => readFileSync(`/proc/${pid}/task/${pid}/children`, "latin1").match(/\d+/g), null) ?? [];
  return children.reduce(
    (sum, child) => sum + (attempt(() => peakOfFamilyMB(Number(child)), 0) || 0),
    residentMB(pid, "peak"),
  );
}

/** The CPU time of all of a process's threads so far, in ms. NaN where there is no /proc. */
export function cpuMs(pid: number | undefined): number {
  const ofThread = (id: string): number =>
    attempt(() => Number.parseInt(readFileSync(`/proc/${pid}/task/${id}/schedstat`, "latin1"), 10) / 1e6, 0);
  return attempt(() => readdirSync(`/proc/${pid}/task`).reduce((sum, id) => sum + ofThread(id), 0), 0) || Number.NaN;
}
