import {
  assemble,
  type Instruction,
  littleEndian,
  O_RDONLY,
  PROT_READ,
  PROT_WRITE,
  ROW,
  SEEK_END,
  type StubPlan,
} from "./stub.js";

const SYS = { open: 2, close: 3, lseek: 8, mmap: 9, mprotect: 10 };

// Registers, by their number in an encoding.
const [rax, rcx, rdx, rbx, rbp, rsi, rdi, r8, r9, r10, r12] = [0, 1, 2, 3, 5, 6, 7, 8, 9, 10, 12];
const [exitHook, row, file, wrongSize] = [rbp, rbx, r8, r12];

export function stubX64({ table, path, fileSize, entry }: StubPlan): Uint8Array {
  return assemble([
    move(exitHook, rdx), // The loader passes it in rdx.
    set(row, table),

    set(rdi, path),
    set(rsi, O_RDONLY),
    ...systemCall(SYS.open),
    move(file, rax),
    move(rdi, file),
    set(rsi, 0),
    set(rdx, SEEK_END),
    ...systemCall(SYS.lseek),
    set(wrongSize, fileSize),
    subtract(wrongSize, rax),

    "next row",
    loadField(rsi, ROW.size),
    ...jumpIfZero(rsi, "done"),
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
const test = twoRegisters(0x85);
/** mov r32, imm32 */
const set = (to: number, value: number): Instruction =>
  bytes(rex(false, 0, to), 0xb8 | (to & 7), ...littleEndian(value));
/** mov r32, [row + offset] */
const loadField = (to: number, offset: number): Instruction =>
  bytes(rex(false, to, row), 0x8b, operands(1, to, row), offset);
const addConstant = (to: number, value: number): Instruction =>
  bytes(rex(true, 0, to), 0x83, operands(3, 0, to), value);
/** rep movsb: rcx bytes from rsi to rdi */
const copyBytes = bytes(0xf3, 0xa4);
/** It changes only rax, rcx and r11. */
const systemCall = (number: number): Instruction[] => [set(rax, number), bytes(0x0f, 0x05)];
const jump = branch(0xe9);
const jumpIfZero = (register: number, label: string): Instruction[] => [
  test(register, register),
  branch(0x0f, 0x84)(label),
];
const jumpIfNotZero = (register: number, label: string): Instruction[] => [
  test(register, register),
  branch(0x0f, 0x85)(label),
];
const jumpTo = (register: number): Instruction => bytes(0xff, operands(3, 4, register));
