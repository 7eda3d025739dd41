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

const SYS = { open: 2, close: 3, lseek: 8, mmap: 9, mprotect: 10 };

// Registers, by their number in an encoding.
const [rax, rcx, rdx, rbx, rsp, rbp, rsi, rdi, r8, r9, r10, r12, r13] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 13];
const [exitHook, row, file, wrongSize, groups] = [rbp, rbx, r8, r12, r13];
const [code, codeSize] = [rbx, r12];

export function stubX64({ table, path, fileSize, entry, payload, shared }: StubPlan): Uint8Array {
  return assemble([
    move(exitHook, rdx), // The loader passes it in rdx.
    ...protect(payload.address, payload.size, PROT_READ | PROT_WRITE),
    set(groups, ALL_GROUPS),
    ...(shared ? mapCodeFile(shared, payload.pointer) : []),

    set(row, table),
    set(rdi, path),
    ...openAndMeasure(O_RDONLY),
    set(wrongSize, fileSize),
    subtract(wrongSize, rax),

    "next row",
    loadField(rsi, ROW.size),
    ...jumpIfZero(rsi, "done"),
    loadField(rax, ROW.groups),
    and(rax, groups),
    ...jumpIfZero(rax, "advance"),
    loadField(rdi, ROW.to),
    ...jumpIfNotZero(wrongSize, "copy"),

    // mmap(to, size, protection, flags, file, offset)
    loadField(rdx, ROW.protection),
    loadField(r10, ROW.flags),
    loadField(r9, ROW.offset),
    ...systemCall(SYS.mmap),
    subtract(rax, rdi),
    ...jumpIfZero(rax, "advance"),

    "copy", // between mprotect(to, size, READ | WRITE) and mprotect(to, size, protection)
    set(rdx, PROT_READ | PROT_WRITE),
    ...systemCall(SYS.mprotect),
    move(rcx, rsi),
    loadField(rsi, ROW.from),
    copyBytes,
    loadField(rdi, ROW.to),
    loadField(rsi, ROW.size),
    loadField(rdx, ROW.protection),
    ...systemCall(SYS.mprotect),

    "advance",
    addConstant(row, ROW.length),
    jump("next row"),

    "done",
    move(rdi, file),
    ...systemCall(SYS.close),
    move(rdx, exitHook),
    set(rax, entry),
    jumpTo(rax),
  ]);
}

/** If any check fails, the executable's own program runs, and says why. */
function mapCodeFile({ bunId, header, headerPage }: SharedPlan, pointer: number): (Instruction | string)[] {
  return [
    // The stack holds argc, then the arguments, then a zero.
    move(rdi, rsp),
    load(rdi, rdi, 16),
    ...jumpIfZero(rdi, "no code file"),
    ...openAndMeasure(O_NONBLOCK),
    move(codeSize, rax),
    addConstant(rax, -CODE_FILE.payload),
    ...jumpIfNegative(rax, "close code file"),

    // mmap(anywhere, codeSize, READ | WRITE, PRIVATE, file, 0)
    set(rdi, 0),
    move(rsi, codeSize),
    set(rdx, PROT_READ | PROT_WRITE),
    set(r10, MAP_PRIVATE),
    set(r9, 0),
    ...systemCall(SYS.mmap),
    ...jumpIfNegative(rax, "close code file"),
    move(code, rax),

    load(rax, code, CODE_FILE.size),
    subtract(rax, codeSize),
    ...jumpIfNotZero(rax, "close code file"),
    load(rax, code, CODE_FILE.bunId),
    set(rcx, bunId),
    load(rcx, rcx, 0),
    subtract(rax, rcx),
    ...jumpIfNotZero(rax, "close code file"),

    ...protect(headerPage, PAGE, PROT_READ | PROT_WRITE),
    set(rax, header),
    store(code, rax, SEGMENT_FIELDS.address),
    store(codeSize, rax, SEGMENT_FIELDS.fileSize),
    store(codeSize, rax, SEGMENT_FIELDS.memorySize),
    ...protect(headerPage, PAGE, PROT_READ),
    load(groups, code, CODE_FILE.groups),
    addConstant(code, CODE_FILE.payload),
    set(rax, pointer),
    store(code, rax, 0),

    "close code file",
    move(rdi, file),
    ...systemCall(SYS.close),
    "no code file",
  ];
}

/** Opens the path in rdi as `file`, and leaves its size in rax. */
const openAndMeasure = (flags: number): Instruction[] => [
  set(rsi, flags),
  ...systemCall(SYS.open),
  move(file, rax),
  move(rdi, file),
  set(rsi, 0),
  set(rdx, SEEK_END),
  ...systemCall(SYS.lseek),
];
const protect = (address: number, size: number, protection: number): Instruction[] => [
  set(rdi, address),
  set(rsi, size),
  set(rdx, protection),
  ...systemCall(SYS.mprotect),
];

const bytes =
  (...code: number[]): Instruction =>
  () =>
    code;
/** The prefix that holds an operation's width, and the fourth bit of each register. */
const rex = (wide: boolean, register: number, other: number): number =>
  0x40 | (wide ? 8 : 0) | ((register >> 3) << 2) | (other >> 3);
const operands = (mode: number, register: number, other: number): number =>
  (mode << 6) | ((register & 7) << 3) | (other & 7);
const twoRegisters =
  (opcode: number) =>
  (to: number, from: number): Instruction =>
    bytes(rex(true, from, to), opcode, operands(3, from, to));
const branch =
  (...opcode: number[]) =>
  (label: string): Instruction =>
  (distanceTo) => [...opcode, ...littleEndian(distanceTo(label) - opcode.length - 4)];

const move = twoRegisters(0x89);
const subtract = twoRegisters(0x29);
const and = twoRegisters(0x21);
const test = twoRegisters(0x85);
/** mov r32, imm32 */
const set = (to: number, value: number): Instruction =>
  bytes(rex(false, 0, to), 0xb8 | (to & 7), ...littleEndian(value));
/** mov r32, [row + offset] */
const loadField = (to: number, offset: number): Instruction =>
  bytes(rex(false, to, row), 0x8b, operands(1, to, row), offset);
const addConstant = (to: number, value: number): Instruction =>
  bytes(rex(true, 0, to), 0x81, operands(3, 0, to), ...littleEndian(value));
const withMemory =
  (opcode: number) =>
  (register: number, base: number, offset: number): Instruction =>
    bytes(rex(true, register, base), opcode, operands(1, register, base), offset);
/** mov r64, [base + offset], for an offset under 128 */
const load = withMemory(0x8b);
const store = withMemory(0x89);
/** rep movsb: rcx bytes from rsi to rdi */
const copyBytes = bytes(0xf3, 0xa4);
/** It changes only rax, rcx and r11. */
const systemCall = (number: number): Instruction[] => [set(rax, number), bytes(0x0f, 0x05)];
const jump = branch(0xe9);
const jumpIf =
  (condition: number) =>
  (register: number, label: string): Instruction[] => [test(register, register), branch(0x0f, condition)(label)];
const jumpIfZero = jumpIf(0x84);
const jumpIfNotZero = jumpIf(0x85);
const jumpIfNegative = jumpIf(0x88);
const jumpTo = (register: number): Instruction => bytes(0xff, operands(3, 4, register));
