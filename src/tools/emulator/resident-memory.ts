import { readFileSync } from "node:fs";

/** A process's resident memory in megabytes, at its peak or now. It throws where there is no /proc. */
export function residentMB(pid: number, when: "peak" | "now"): number {
  const field = when === "peak" ? /VmHWM:\s*(\d+)/ : /VmRSS:\s*(\d+)/;
  return Number(field.exec(readFileSync(`/proc/${pid}/status`, "latin1"))?.[1]) / 1024;
}
