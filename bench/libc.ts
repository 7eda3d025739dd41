// Blocking system calls. With an event loop in between, the host would cost more than it measures.

import { dlopen, type Pointer, ptr } from "bun:ffi";
import { closeSync, openSync, statSync } from "node:fs";
import { PAGE } from "../src/tools/build/executable/profile.js";
import { MAP_PRIVATE, PROT_READ } from "../src/tools/build/executable/stub.js";

const libc = dlopen("libc.so.6", {
  socket: { args: ["int", "int", "int"], returns: "int" },
  listen: { args: ["int", "int"], returns: "int" },
  bind: { args: ["int", "ptr", "int"], returns: "int" },
  getsockname: { args: ["int", "ptr", "ptr"], returns: "int" },
  accept4: { args: ["int", "ptr", "ptr", "int"], returns: "int" },
  setsockopt: { args: ["int", "int", "int", "ptr", "int"], returns: "int" },
  poll: { args: ["ptr", "int", "int"], returns: "int" },
  read: { args: ["int", "ptr", "int"], returns: "int" },
  write: { args: ["int", "ptr", "int"], returns: "int" },
  close: { args: ["int"], returns: "int" },
  mmap: { args: ["ptr", "usize", "int", "int", "int", "i64"], returns: "ptr" },
  mincore: { args: ["ptr", "usize", "ptr"], returns: "int" },
  munmap: { args: ["ptr", "usize"], returns: "int" },
  clock_getcpuclockid: { args: ["int", "ptr"], returns: "int" },
  clock_gettime: { args: ["int", "ptr"], returns: "int" },
}).symbols;

const AF_INET = 2;
const SOCK_STREAM = 1;
const SOCK_CLOEXEC = 0x80000;
const IPPROTO_TCP = 6;
const TCP_NODELAY = 1;
const POLLIN = 1;

export function listenOnLoopback(): { readonly fd: number; readonly port: number } {
  const address = Buffer.alloc(16);
  address.writeUInt16LE(AF_INET);
  address.set([127, 0, 0, 1], 4);
  const fd = libc.socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
  if (libc.bind(fd, address, address.length) || libc.listen(fd, 16)) throw new Error("Cannot listen on loopback");
  libc.getsockname(fd, address, Int32Array.of(address.length));
  return { fd, port: address.readUInt16BE(2) };
}

export function accept(listener: number): number {
  const fd = libc.accept4(listener, null, null, SOCK_CLOEXEC);
  libc.setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, Int32Array.of(1), 4);
  return fd;
}

/** Pairs of a descriptor and its events, as in `struct pollfd`. */
const watched = new Int32Array(64);

/** Undefined if none has anything to read within the time. */
export function firstReadable(fds: readonly number[], timeoutMs: number): number | undefined {
  for (let index = 0; index < fds.length; index++) {
    watched[2 * index] = fds[index] as number;
    watched[2 * index + 1] = POLLIN;
  }
  let ready = -1;
  // A signal, such as that of an earlier child's exit, interrupts the wait.
  while (ready < 0) ready = libc.poll(watched, fds.length, timeoutMs);
  return fds.find((_, index) => (watched[2 * index + 1] as number) >> 16);
}

export function read(fd: number, buffer: Uint8Array, offset: number): number {
  return libc.read(fd, (ptr(buffer) + offset) as Pointer, buffer.length - offset);
}

export function writeAll(fd: number, bytes: Uint8Array): void {
  for (let offset = 0; offset < bytes.length; ) {
    const written = libc.write(fd, (ptr(bytes) + offset) as Pointer, bytes.length - offset);
    if (written < 0) throw new Error("The runtime closed its connection");
    offset += written;
  }
}

export const close: (fd: number) => unknown = libc.close;

/** The CPU time of all of a process's threads, past and present. */
export function cpuUs(pid: number): number {
  const [clock, time] = [new Int32Array(1), new BigInt64Array(2)];
  libc.clock_getcpuclockid(pid, clock);
  libc.clock_gettime(clock[0] as number, time);
  return Number(time[0]) * 1e6 + Number(time[1]) / 1e3;
}

/** The numbers of a file's pages that are in memory. */
export function residentPages(path: string): number[] {
  const { size } = statSync(path);
  if (size === 0) return [];
  const fd = openSync(path, "r");
  const mapping = libc.mmap(null, size, PROT_READ, MAP_PRIVATE, fd, 0);
  const flags = new Uint8Array(Math.ceil(size / PAGE));
  const failed = libc.mincore(mapping, size, flags);
  libc.munmap(mapping, size);
  closeSync(fd);
  if (failed) throw new Error(`mincore failed on ${path}`);
  return [...flags.keys()].filter((page) => (flags[page] as number) & 1);
}
