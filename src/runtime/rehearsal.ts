// Lambda gives init a whole vCPU, and a call only its memory size's share. So init does what the
// first call would otherwise pay for. It never runs the user's handler, and never uses the network.

import { hooks } from "./hooks.js";
import { Invocation } from "./invocation.js";
import type { Service } from "./service.js";
import { isInitWaitedFor, readSwitch } from "./switches.js";

export async function rehearse(service: Service): Promise<void> {
  const wanted = readSwitch("BUNSTRAP_REHEARSAL");
  if (wanted === false) return;
  // An app's first request may need none of this, and would only wait longer, unless nobody waits for init.
  const outbound = wanted || !(service.hasRoutes && isInitWaitedFor()) ? hooks().rehearsals : [];
  const invocation = new Invocation({ get: () => null }, () => {});
  for (const work of [(): unknown => service.rehearse?.(invocation), ...outbound]) {
    try {
      await work();
    } catch {
      // The first call then pays, as it would have.
    }
  }
}
