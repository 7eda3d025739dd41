export function isTuningOn(): boolean {
  return !/^(off|false|0)$/i.test(process.env.BUNSTRAP_SDK_TUNING ?? "");
}
