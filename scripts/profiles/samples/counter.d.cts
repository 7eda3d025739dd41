export function next(): number;
