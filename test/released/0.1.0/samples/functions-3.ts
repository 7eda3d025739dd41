import { afterRestore, beforeSnapshot, onShutdown } from "bunstrap";

onShutdown(() => console.info("Closing the pool"));
beforeSnapshot(() => console.info("Dropping connections"));
afterRestore(() => console.info("Connecting again"));
