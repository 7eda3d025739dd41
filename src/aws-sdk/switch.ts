import { readSwitch } from "../runtime/switches.js";

export function isTuningOn(): boolean {
  return readSwitch("BUNSTRAP_SDK_TUNING") ?? true;
}
