import { CODE_FILE } from "../../../runtime/code-file.js";
import { SEGMENT_FIELDS } from "./elf.js";
import { PAGE } from "./profile.js";
import {
  ALL_GROUPS,
  assemble,
  type Instruction,
  littleEndian,
  MAP_PRIVATE,
  O_NONBLOCK,
  O_RDONLY,
  PROT_READ,
  PROT_WRITE,
  ROW,
  SEEK_END,
  type SharedPlan,
  type StubPlan,
} from "./stub.js";

const SYS = { openat: 56, close: 57, lseek: 62, mmap: 222, mprotect: 226 };
const AT_PAGESZ = 6;
const AT_FDCWD = -100;

// x0 to x5 are arguments, and x8 is the system call.
const [x0, x1, x2, x3, x4, x5, x8, x16, sp] = [0, 1, 2, 3, 4, 5, 8, 16, 31];
const [exitHook, row, file, mustCopy, pageSize, to, size, start, length, groups] = [
  19, 20, 21, 22, 23, 24, 25, 26, 27, 28,
];
const [code, codeSize] = [to, size];

/** arm64 kernels may use 16 KB or 64 KB pages, on which 4 KB runs cannot be mapped. */
export function stubArm64({ table, path, fileSize, entry, payload, shared }: StubPlan): Uint8Array {
  return assemble([
    move(exitHook, x0), // The loader passes it in x0.
    ...protect(payload.address, payload.size, PROT_READ | PROT_WRITE),
    ...set(groups, ALL_GROUPS),
    ...(shared ? mapCodeFile(shared, payload.pointer) : []),
    ...set(row, table),

    // The stack holds argc, the arguments, the environment, then the kernel's key-value pairs.
    addConstant(x1, sp, 8),
    "skip arguments",
    loadNext(x2, x1),
    jumpIfNotZero(x2, "skip arguments"),
    "skip environment",
    loadNext(x2, x1),
    jumpIfNotZero(x2, "skip environment"),
    "find page size",
    loadNext(x2, x1),
    loadNext(pageSize, x1),
    subtractConstant(x2, x2, AT_PAGESZ),
    jumpIfNotZero(x2, "find page size"),

    ...set(x1, path),
    ...openAndMeasure(O_RDONLY),
    ...set(x1, fileSize),
    subtract(x0, x0, x1),
    ...set(x1, PAGE),
    subtract(x1, pageSize, x1),
    or(mustCopy, x0, x1),

    "next row",
    loadField(size, ROW.size),
    jumpIfZero(size, "done"),
    loadField(x0, ROW.groups),
    and(x0, x0, groups),
    jumpIfZero(x0, "advance"),
    loadField(to, ROW.to),
    jumpIfNotZero(mustCopy, "copy"),

    // mmap(to, size, protection, flags, file, offset)
    move(x0, to),
    move(x1, size),
    loadField(x2, ROW.protection),
    loadField(x3, ROW.flags),
    move(x4, file),
    loadField(x5, ROW.offset),
    ...systemCall(SYS.mmap),
    subtract(x0, x0, to),
    jumpIfZero(x0, "advance"),

    "copy", // into the whole pages that hold the run
    subtractConstant(x1, pageSize, 1),
    clearBits(start, to, x1),
    add(length, to, size),
    subtract(length, length, start),
    ...set(x2, PROT_READ | PROT_WRITE),
    ...protectPages(),
    loadField(x2, ROW.from),
    "copy a word",
    loadNext(x1, x2),
    storeNext(x1, to),
    subtractConstant(size, size, 8),
    jumpIfNotZero(size, "copy a word"),
    // The kernel syncs the instruction cache as a page becomes executable.
    loadField(x2, ROW.protection),
    ...protectPages(),

    "advance",
    addConstant(row, row, ROW.length),
    jump("next row"),

    "done",
    move(x0, file),
    ...systemCall(SYS.close),
    move(x0, exitHook),
    ...set(x16, entry),
    jumpTo(x16),
  ]);
}

/** If any check fails, the executable's own program runs, and says why. */
function mapCodeFile({ bunId, header, headerPage }: SharedPlan, pointer: number): (Instruction | string)[] {
  return [
    load(x1, sp, 16),
    jumpIfZero(x1, "no code file"),
    ...openAndMeasure(O_NONBLOCK),
    move(codeSize, x0),
    ...set(x1, CODE_FILE.payload),
    subtract(x0, x0, x1),
    jumpIfNegative(x0, "close code file"),

    // mmap(anywhere, codeSize, READ | WRITE, PRIVATE, file, 0)
    ...set(x0, 0),
    move(x1, codeSize),
    ...set(x2, PROT_READ | PROT_WRITE),
    ...set(x3, MAP_PRIVATE),
    move(x4, file),
    ...set(x5, 0),
    ...systemCall(SYS.mmap),
    jumpIfNegative(x0, "close code file"),
    move(code, x0),

    load(x0, code, CODE_FILE.size),
    subtract(x0, x0, codeSize),
    jumpIfNotZero(x0, "close code file"),
    load(x0, code, CODE_FILE.bunId),
    ...set(x1, bunId),
    load(x1, x1, 0),
    subtract(x0, x0, x1),
    jumpIfNotZero(x0, "close code file"),

    ...protect(headerPage, PAGE, PROT_READ | PROT_WRITE),
    ...set(x0, header),
    store(code, x0, SEGMENT_FIELDS.address),
    store(codeSize, x0, SEGMENT_FIELDS.fileSize),
    store(codeSize, x0, SEGMENT_FIELDS.memorySize),
    ...protect(headerPage, PAGE, PROT_READ),
    load(groups, code, CODE_FILE.groups),
    ...set(x0, CODE_FILE.payload),
    add(code, code, x0),
    ...set(x0, pointer),
    store(code, x0, 0),

    "close code file",
    move(x0, file),
    ...systemCall(SYS.close),
    "no code file",
  ];
}

/** Opens the path in x1 as `file`, and leaves its size in x0. */
const openAndMeasure = (flags: number): Instruction[] => [
  ...set(x0, AT_FDCWD),
  ...set(x2, flags),
  ...systemCall(SYS.openat),
  move(file, x0),
  ...set(x1, 0),
  ...set(x2, SEEK_END),
  ...systemCall(SYS.lseek),
];
const protect = (address: number, bytes: number, protection: number): Instruction[] => [
  ...set(x0, address),
  ...set(x1, bytes),
  ...set(x2, protection),
  ...systemCall(SYS.mprotect),
];
/** mprotect(start, length, x2) */
const protectPages = (): Instruction[] => [move(x0, start), move(x1, length), ...systemCall(SYS.mprotect)];

const word =
  (code: number): Instruction =>
  () =>
    littleEndian(code);
const threeRegisters =
  (opcode: number) =>
  (result: number, left: number, right: number): Instruction =>
    word(opcode | (right << 16) | (left << 5) | result);
const withConstant =
  (opcode: number) =>
  (result: number, left: number, value: number): Instruction =>
    word(opcode | (value << 10) | (left << 5) | result);
const compareAndBranch =
  (opcode: number) =>
  (register: number, label: string): Instruction =>
  (distanceTo) =>
    littleEndian(opcode | (((distanceTo(label) / 4) & 0x7ffff) << 5) | register);

const add = threeRegisters(0x8b000000);
const subtract = threeRegisters(0xcb000000);
const and = threeRegisters(0x8a000000);
const or = threeRegisters(0xaa000000);
/** bic */
const clearBits = threeRegisters(0x8a200000);
const addConstant = withConstant(0x91000000);
const subtractConstant = withConstant(0xd1000000);
const move = (result: number, source: number): Instruction => addConstant(result, source, 0);
/** movz, then movk for the upper half of 32 bits */
const set = (result: number, value: number): Instruction[] => [
  word(0xd2800000 | ((value & 0xffff) << 5) | result),
  word(0xf2a00000 | ((value >>> 16) << 5) | result),
];
/** ldr w, [row, #offset] */
const loadField = (result: number, offset: number): Instruction => withConstant(0xb9400000)(result, row, offset / 4);
/** ldr x, [base, #offset] */
const load = (result: number, base: number, offset: number): Instruction =>
  withConstant(0xf9400000)(result, base, offset / 8);
/** str x, [base, #offset] */
const store = (source: number, base: number, offset: number): Instruction =>
  withConstant(0xf9000000)(source, base, offset / 8);
/** ldr x, [pointer], #8 */
const loadNext = (result: number, pointer: number): Instruction => word(0xf8408400 | (pointer << 5) | result);
/** str x, [pointer], #8 */
const storeNext = (source: number, pointer: number): Instruction => word(0xf8008400 | (pointer << 5) | source);
/** svc #0. It changes only x0. */
const systemCall = (number: number): Instruction[] => [...set(x8, number), word(0xd4000001)];
const jumpIfZero = compareAndBranch(0xb4000000);
const jumpIfNotZero = compareAndBranch(0xb5000000);
/** tbnz, on bit 63 */
const jumpIfNegative =
  (register: number, label: string): Instruction =>
  (distanceTo) =>
    littleEndian(0xb7f80000 | (((distanceTo(label) / 4) & 0x3fff) << 5) | register);
const jump =
  (label: string): Instruction =>
  (distanceTo) =>
    littleEndian(0x14000000 | ((distanceTo(label) / 4) & 0x3ffffff));
/** br */
const jumpTo = (register: number): Instruction => word(0xd61f0000 | (register << 5));
